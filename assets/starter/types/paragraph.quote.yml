label: Quote
fields:
  text: { type: string_long, required: true, translatable: true }
  source: string
