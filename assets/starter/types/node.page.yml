label: Page
description: A page that stands by itself, such as "About".
translatable: true
path: /[node:title]
fields:
  body: { type: text_long, translatable: true }
  sections: { type: entity_reference_revisions, cardinality: unlimited }
