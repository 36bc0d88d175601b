//! The types of a search's arguments.

use crate::define::{Argument, Schema};

pub(super) fn add(schema: &mut Schema) {
    add_enumerations(schema);
    schema.scalar("SearchValue", "A string, a number or a boolean. The value of a facet is one.");
    let fields = [
        Argument::new("field", "String", "The field of the index that the tests are about."),
        Argument::new("eq", "SearchValue", "Some value is this one. A text field has all of these words."),
        Argument::new("ne", "SearchValue", "The opposite of `eq`."),
        Argument::new("in", "[SearchValue!]", "Some value is one of these."),
        Argument::new("notIn", "[SearchValue!]", "No value is one of these."),
        Argument::new("lt", "SearchValue", "Some value is below this."),
        Argument::new("lte", "SearchValue", "Some value is at most this."),
        Argument::new("gt", "SearchValue", "Some value is above this, and within `lt` or `lte`."),
        Argument::new("gte", "SearchValue", "Some value is at least this, and within `lt` or `lte`."),
        Argument::new("exists", "Boolean", "Whether there is any value."),
        Argument::new("and", "[SearchCondition!]", "All of these hold."),
        Argument::new("or", "[SearchCondition!]", "One of these holds."),
        Argument::new("not", "SearchCondition", "This does not hold."),
    ];
    schema.input("SearchCondition", "Tests that must all pass. One that is null is left out.", fields);
    let fields = [
        Argument::new("field", "String", "A field of the index that is not text. Without one, the score."),
        Argument::new("direction", "SortDirection", "By default, ASC for a field and DESC for the score."),
    ];
    schema.input("SearchSort", "One level of an order. Hits without a value come last.", fields);
    let fields = [
        Argument::new("label", "String", "What the facet gives as its `value`. By default, the bounds around `..`."),
        Argument::new("gte", "SearchValue", "Where it begins."),
        Argument::new("lt", "SearchValue", "The first value that is outside it."),
    ];
    schema.input("SearchRange", "A stretch of values, which may be open at either end.", fields);
    let fields = [
        Argument::new("field", "String!", ""),
        Argument::new("first", "Int", "How many values or intervals to give. By default, 100."),
        Argument::new(
            "multiSelect",
            "Boolean",
            "Whether counts ignore the conditions on just this field. By default, yes.",
        ),
        Argument::new("ranges", "[SearchRange!]", "Counts the hits in each of these."),
        Argument::new("interval", "SearchInterval", "Counts the hits in each of these, for a date."),
    ];
    schema.input("SearchFacetOptions", "How a facet is counted.", fields);
}

fn add_enumerations(schema: &mut Schema) {
    let values = [
        ["COMPLEX", "complex", "As TERMS, with AND, OR, NOT and parentheses."],
        ["TERMS", "terms", "Words, \"quoted phrases\" and -negations."],
        ["PHRASE", "phrase", "The whole query is one phrase."],
    ];
    schema.enumeration("SearchParseMode", "How a query is read.", values);
    let values = [["AND", "and", "A hit has every word."], ["OR", "or", "A hit has at least one word."]];
    schema.enumeration("SearchConjunction", "How words combine where no operator stands between them.", values);
    let values = [
        ["AUTO", "auto", "Those that match nothing as they are."],
        ["ALWAYS", "always", "All. Exact matches come first."],
        ["OFF", "off", "None."],
    ];
    schema.enumeration("SearchTypos", "Which words also match words that are spelled almost the same.", values);
    let values = [["YEAR", "year", ""], ["MONTH", "month", ""], ["DAY", "day", ""]];
    schema.enumeration("SearchInterval", "A stretch of the calendar, in UTC.", values);
}
