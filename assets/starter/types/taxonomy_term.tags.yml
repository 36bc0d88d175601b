label: Tag
translatable: true
