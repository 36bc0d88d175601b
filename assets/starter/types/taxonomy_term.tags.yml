label: Tag
translatable: true
path: /tags/[term:name]
