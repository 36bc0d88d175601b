//! Search indexes, their processors, and the port to a search engine.
