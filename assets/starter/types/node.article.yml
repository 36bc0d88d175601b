label: Article
description: A dated piece of writing, such as a recipe or a guide.
translatable: true
fields:
  body: { type: text_long, translatable: true }
  rating: { type: integer, min: 1, max: 5 }
  published_on: { type: datetime }
  writer: { type: entity_reference, target: node, bundles: [contributor] }
  tags: { type: entity_reference, target: taxonomy_term, bundles: [tags], cardinality: unlimited }
