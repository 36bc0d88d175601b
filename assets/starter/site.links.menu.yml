site.home: { title: Home, url: /, menu_name: main, weight: -10 }
site.pages: { menu_name: main, deriver: { entity: { type: node.page } } }
