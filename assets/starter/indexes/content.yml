sources: [node.article, node.page]
fields:
  title: { type: text, boost: 3 }
  body: { type: text }
  tags: { type: string, path: tags.entity.name, facet: true }
  rating: { type: integer, facet: true }
  type: { type: string, path: bundle, facet: true }
processors: { html_filter: {}, stopwords: {}, stemmer: {}, highlight: {} }
