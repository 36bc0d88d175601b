//! What typed text means, and that any text can be read.

use proptest::prelude::*;

use super::*;

fn read_as(input: &str, mode: ParseMode, conjunction: Conjunction) -> String {
    Typed::parse(input, mode, conjunction).unwrap().keys(&tokenize).to_string()
}

fn read(input: &str) -> String {
    read_as(input, ParseMode::Complex, Conjunction::And)
}

#[test]
fn quotes_make_phrases_and_a_minus_negates() {
    let keys = read(r#"stir-fry "pea soup" -ham -“red wine”"#);
    assert_eq!(keys, "all(stir, fry, 'pea soup') without any('ham', 'red wine')");
    assert_eq!(read(r#"hot - --cold "pea soup"#), "all(hot, cold, 'pea soup')");
}

#[test]
fn not_binds_closer_than_and_which_binds_closer_than_or() {
    assert_eq!(read("a AND NOT b OR c d"), "any(all(a) without any('b'), all(c, d))");
    assert_eq!(read("a (b OR c) NOT (d e)"), "all(a, any(all(b), all(c))) without any(all(d, e))");
    assert_eq!(read("a OR NOT b"), "any(all(a), all() without any('b'))");
    assert_eq!(read_as("a b AND c -d", ParseMode::Complex, Conjunction::Or), "any(a, all(b, c)) without any('d')");
}

#[test]
fn stray_operators_are_left_out() {
    assert_eq!(
        [read(") a AND"), read("AND a NOT"), read("((a"), read("OR")],
        ["all(a)", "all(a)", "all(all(all(a)))", "all(or)"]
    );
}

#[test]
fn the_simpler_modes_know_fewer_operators() {
    assert_eq!(read_as("a OR (b) -c", ParseMode::Terms, Conjunction::And), "all(a, or, b) without any('c')");
    assert_eq!(read_as("a OR \"b\" -c", ParseMode::Phrase, Conjunction::And), "all('a or b c')");
}

#[test]
fn blank_input_matches_everything_and_wordless_input_nothing() {
    assert_eq!([read(" "), read("-ham"), read("🍲 *")], ["all()", "all() without any('ham')", "any()"]);
}

#[test]
fn only_a_plain_word_at_the_very_end_is_unfinished() {
    let unfinished = |input| Typed::parse(input, ParseMode::Complex, Conjunction::And).unwrap().unfinished_word();
    assert_eq!(unfinished("pea So").unwrap().word, "so");
    assert_eq!(["pea so ", "pea \"so", "pea -so"].map(unfinished), [None, None, None]);
}

#[test]
fn long_input_is_refused() {
    for input in ["a".repeat(1001), "a ".repeat(101)] {
        assert!(Typed::parse(&input, ParseMode::Terms, Conjunction::And).is_err());
    }
}

fn texts<'a>(node: &Node, input: &'a str) -> Vec<&'a str> {
    match node {
        Node::Text { span, .. } => vec![&input[span.clone()]],
        Node::Not(inner) => texts(inner, input),
        Node::Group(_, nodes) | Node::Either(nodes) => nodes.iter().flat_map(|node| texts(node, input)).collect(),
    }
}

proptest! {
    #![proptest_config(crate::data::seeded())]

    #[test]
    fn no_word_of_any_input_is_lost(input in "(\\PC|[-\"“ a()]| AND | OR | NOT |\\({20}){0,40}", is_or: bool) {
        let letters = |text: &str| text.chars().filter(|c| c.is_lowercase()).collect::<String>();
        let conjunction = if is_or { Conjunction::Or } else { Conjunction::And };
        let typed = Typed::parse(&input, ParseMode::Complex, conjunction).unwrap();
        prop_assert_eq!(letters(&texts(&typed.root, &input).concat()), letters(&input));
        for word in typed.keys(&tokenize).words() {
            prop_assert!(input.get(word.span.clone()).is_some());
        }
    }
}
