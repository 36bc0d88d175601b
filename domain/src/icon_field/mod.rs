//! Icons in content: a field type, with its widget and formatter.
