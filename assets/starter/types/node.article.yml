label: Article
description: A dated piece of writing, such as a recipe or a guide.
translatable: true
path: /articles/[node:title]
fields:
  body: { type: text_long, translatable: true }
  image: { type: image, alt_required: true }
  rating: { type: integer, min: 1, max: 5 }
  published_on: { type: datetime }
  writer: { type: entity_reference, target: node, bundles: [contributor] }
  tags: { type: entity_reference, target: taxonomy_term, bundles: [tags], cardinality: unlimited }
view_modes:
  teaser:
    title: { link_to_entity: true }
    body: { formatter: text_trimmed, length: 120 }
