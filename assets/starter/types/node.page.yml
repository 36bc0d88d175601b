label: Page
description: A page that stands by itself, such as "About".
translatable: true
fields:
  body: { type: text_long, translatable: true }
