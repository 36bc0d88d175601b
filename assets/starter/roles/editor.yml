label: Editor
permissions:
  - view any unpublished node
  - create node
  - edit any node
  - delete any node
  - create taxonomy_term
  - edit any taxonomy_term
  - upload files
  - view user
