name: My site
languages: [en, es] # the first is the default
