//! The search engine behind the search port: tantivy.
