# To use it, write "workflow: editorial" in a type's file, and give roles its transitions.
label: Editorial
states:
  draft: {}
  published: { published: true }
  archived: { default_revision: true }
transitions:
  write: { from: [draft, published, archived], to: draft }
  publish: { from: [draft, published], to: published }
  archive: { from: [published], to: archived }
