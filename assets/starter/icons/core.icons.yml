# Add an SVG file to core/, and it is served as /icons/core/NAME.svg and /icons/core/NAME.png.
core:
  label: Core
  description: Line icons on a 24-pixel grid.
  license:
    name: MIT OR Apache-2.0
    gpl-compatible: true
  extractor: svg
  config:
    sources:
      - core/*.svg
  settings:
    size:
      title: Size
      type: integer
      minimum: 1
      default: 24
    color:
      title: Color
      type: string
      format: color
  template: >-
    <svg xmlns="http://www.w3.org/2000/svg"{{ attributes
    .setAttribute('width', size|default(24))
    .setAttribute('height', size|default(24))
    .setAttribute('stroke', color|default('currentColor'))
    }} aria-hidden="true">{{ content }}</svg>
