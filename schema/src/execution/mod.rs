//! Validates, normalises and runs GraphQL documents.
