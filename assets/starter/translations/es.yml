Article: Artículo
Page: Página
Contributor: Colaborador
Tag: Etiqueta
Title: Título
Body: Cuerpo
Home: Inicio
