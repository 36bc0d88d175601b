label: Contributor
description: A person or a team that writes articles.
translatable: true
fields:
  bio: { type: string_long, label: Biography, translatable: true }
  website: { type: link }
