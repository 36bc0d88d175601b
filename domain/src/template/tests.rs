//! Templates beside what Twig makes of them.

use proptest::prelude::*;
use serde_json::json;

use super::*;

/// Has one icon, whose template is the one being rendered.
struct Mirror<'a>(&'a Template);

impl Environment for Mirror<'_> {
    fn icon(&self, pack: &str, _: &str, settings: &Array) -> Option<(&Template, Array)> {
        (pack == "self").then(|| (self.0, settings.clone()))
    }
}

fn render_with(source: &str, text: &str) -> Result<String, TemplateError> {
    let variables = json!({ "text": text, "list": [3, 1, 2], "hash": { "a": 1, "b": null }, "zero": 0, "blank": "" });
    let template = Template::parse(source)?;
    template.render(variables.as_object().unwrap().into(), &Mirror(&template))
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(render_with(source, "<a&b>").as_deref(), Ok(*expected), "{source}");
    }
}

#[track_caller]
fn refused(cases: &[(&str, &str)]) {
    for (source, cause) in cases {
        let error = render_with(source, "").expect_err(source).to_string();
        assert!(error.contains(cause), "{source}: {error}");
    }
}

#[test]
fn operators_bind_and_convert_as_in_twig() {
    check(&[
        ("{{ 1 + 2 * 3 }} {{ 2 ** 3 ** 2 }} {{ -2 ** 2 }} {{ 7 // 2 }} {{ -7 // 2 }} {{ 7 % 4 }}", "7 512 4 3 -4 3"),
        (
            "{{ 6 / 3 }} {{ 1 / 3 }} {{ 0.1 + 0.2 }} {{ '24px' * 2 }} {{ 1e20 }} {{ 1_000 }}",
            "2 0.33333333333333 0.3 48 1.0E+20 1000",
        ),
        (
            "{{ 1 ~ 2 + 3 }} {{ 2 * -1.5|abs }} {{ not zero and true }} {{ true xor true }}|{{ 6 b-and 3 b-or 8 }}",
            "15 -3 1 |10",
        ),
        (
            "{{ '1' == '01' }}|{{ 'a' == 0 }}|{{ null == false }}|{{ '1' === 1 }}|{{ 2 <=> 10 }}|{{ [1] == ['1'] }}",
            "1||1||-1|1",
        ),
        (
            "{{ 2 in list }}{{ 'b' in 'abc' }}{{ 4 not in list }}{{ 'ab' starts with 'a' }}{{ 'ab' ends with 'b' }}",
            "11111",
        ),
        ("{{ 'A1' matches '/^a\\\\d$/i' }}{{ list has some x => x > 2 }}{{ list has every x => x > 2 }}", "11"),
        (
            "{{ zero ?? 1 }}{{ zero ?: 2 }}{{ nope.a.b ?? 3 }}{{ zero ? 4 }}{{ zero ? 5 : blank ? 6 : 7 }}{{ hash?.a }}",
            "02371",
        ),
        ("{{ (1..3)|join }} {{ ('c'..'a')|join }} {{ range(0, 1, 0.5)|join('/') }}", "123 cba 0/0.5/1"),
        ("{{ \"a#{ 1 + 1 }b#{ \"#{ {k: 'c'}.k }\" }\" }} {{ 'it\\'s\\x21' }}", "a2bc it's!"),
        (
            "{{ [0, ...list][1:2]|join }} {{ {zero, (1 + 1): 'x', ...hash}|keys|join }} {{ [[1, 2]].0.1 }}",
            "31 zero2ab 2",
        ),
    ]);
}

#[test]
fn tests_tell_undefined_null_and_empty_apart() {
    check(&[
        ("{{ hash.b is defined }}|{{ hash.c is defined }}|{{ nope is not defined }}|{{ hash.b is null }}", "1||1|1"),
        ("{{ zero is empty }}|{{ blank is empty }}|{{ [] is empty }}|{{ not false is empty }}", "|1|1|"),
        (
            "{{ 3 is odd }}{{ 9 is divisible by(3) }}{{ 1 is not same as '1' }}{{ list is sequence }}{{ hash is mapping }}",
            "11111",
        ),
    ]);
}

#[test]
fn filters_give_what_twigs_do() {
    check(&[
        ("{{ zero|default(1) }}{{ blank|default(2) }}{{ false|default(3) }}", "023"),
        ("{{ 'éA b-c'|title }} {{ 'éA B'|capitalize }} {{ '-a-'|trim('-', side='left') }}", "Éa B-C Éa b a-"),
        (
            "{{ 'abc'|replace({a: 'b', ab: 'c', c: 'a'}) }} {{ 'a,b,c'|split(',', 2)|last }} {{ 'héllo'[1:-1]|reverse }}",
            "ca b,c llé",
        ),
        (
            "{{ 2.5|round }} {{ 1.005|round(2) }} {{ 1.21|round(1, 'ceil') }} {{ (-1234.5)|number_format(2) }}",
            "3 1.01 1.3 -1,234.50",
        ),
        ("{{ '%s %03d %.1f%% %1$-3s|%4$x'|format('a', 7, 0.25, 255) }}", "a 007 0.3% a  |ff"),
        (
            "{{ list|sort|join(', ', ' and ') }} {{ list|sort((a, b) => b <=> a)|first }} {{ max(list) }}",
            "1, 2 and 3 3 3",
        ),
        ("{{ list|filter(x => x < 3)|map((x, i) => i ~ x)|join('.') }} {{ list|reduce((a, x) => a + x) }}", "11.22 6"),
        (
            "{{ list|merge([9])|batch(3, 0)|map(row => row|join)|join(' ') }} {{ [hash]|column('a')|length }}",
            "312 900 1",
        ),
        (
            "{{ {a: 'x y', b: null, c: [false]}|url_encode|raw }} {{ {a: ['é/', 1.0]}|json_encode|raw }}",
            r#"a=x%20y&c%5B0%5D=0 {"a":["\u00e9\/",1.0]}"#,
        ),
        (
            "{{ '<b>a</b> < <i>c</i>'|striptags('<i>')|raw }} {{ 'a b'|e('js') }} {{ 'a b'|e('html_attr') }}",
            r"a < <i>c</i> a\u0020b a&#x20;b",
        ),
        (
            "{% set n = 1 %}{% set add = x => x + n %}{% set n = 5 %}{{ add|invoke(1) }} {{ 'Hi @a'|t({'@a': '<'}) }}",
            "2 Hi &lt;",
        ),
    ]);
}

#[test]
fn tags_scope_their_variables() {
    check(&[
        ("{% if zero %}a{% elseif list %}b{% else %}c{% endif %}", "b"),
        (
            "{% for i, x in list %}{{ i }}{{ x }}{{ loop.last ? '.' : ',' }}{% endfor %}{% for x in nope %}{% else %}-{% endfor %}",
            "03,11,22.-",
        ),
        ("{% set a, b = 0, 1 %}{% for b in list %}{% set a, c = a + b, 1 %}{% endfor %}{{ a }}{{ b }}{{ c }}", "61"),
        (
            "{% for a in 1..2 %}{% for b in 1..2 %}{{ loop.parent.loop.index }}{% endfor %}{{ loop.revindex }}{% endfor %}",
            "112221",
        ),
        ("{% with {a: 1} only %}{{ a }}{{ zero }}{% endwith %}{{ a }}{{ zero }}", "10"),
        (
            "{% apply spaceless %} <a> <b>x </b>\n</a> {% endapply %}{% verbatim %}{{ a }}{% endverbatim %}",
            "<a><b>x </b></a>{{ a }}",
        ),
        ("a \n {{- 1 -}} \n b \n {{~ 2 ~}} \n c {#- x -#} d{% do 1 %}\n\ne{{ 3 # note\n }}", "a1b \n2\n cd\ne3"),
    ]);
}

#[test]
fn only_what_is_written_as_safe_escapes_escaping() {
    check(&[
        ("{{ text }}{{ text|raw }}{{ text|e }}{{ '<' }}{{ '<' ~ '' }}", "&lt;a&amp;b&gt;<a&b>&lt;a&amp;b&gt;<&lt;"),
        ("{{ zero ? text : '<' }}{{ text ?: '<' }}{{ text|raw|upper }}", "<&lt;a&amp;b&gt;&lt;A&amp;B&gt;"),
        ("{% set a = text|raw %}{% set b %}<{{ text }}{% endset %}{{ a }}{{ b }}", "&lt;a&amp;b&gt;<&lt;a&amp;b&gt;"),
        ("{% autoescape false %}{{ text }}{% endautoescape %}", "<a&b>"),
        (
            "{{ create_attribute({'a onload=x': 1, b: text}).merge(create_attribute({class: 'c'})) }}",
            r#" b="&lt;a&amp;b&gt;" class="c""#,
        ),
    ]);
}

#[test]
fn a_mistake_is_named_with_its_line() {
    refused(&[
        ("a\n{{ a|uper }}", "line 2: unknown filter \"uper\"; did you mean \"upper\"?"),
        ("\n\n{{ a\n\n", "line 3: \"{{\" is never closed"),
        ("{% if a %}", "ends before {% endif %}"),
        ("{% include 'a' %}", "unexpected tag \"include\""),
        ("{{ 1 + }}", "expected a value, found \"}}\""),
        ("{{ 1|round(precison=1) }}", "did you mean \"precision\"?"),
        ("\n{{ 1 / zero }}", "line 2: division by zero"),
        ("{{ 'a' * 2 }}", "\"a\" is not a number"),
    ]);
}

#[test]
fn runaway_templates_are_stopped() {
    refused(&[
        ("{% for a in 1..999 %}{% for b in 1..999 %}{% endfor %}{% endfor %}", "steps"),
        ("{% set a = 'x' %}{% for i in 1..99 %}{% set a = a ~ a %}{% endfor %}", "bytes"),
        ("{% set a = 1 %}{% for i in 1..99 %}{% set a = [a, a] %}{% endfor %}", "bytes"),
        ("{% set a = 1 %}{% for i in 1..999 %}{% set a = [a] %}{% endfor %}", "values nest"),
        ("{{ (1..9999999999)|length }}", "a range"),
        ("{{ '%9999999999d'|format(1) }}", "bytes"),
        ("{{ icon('self', 'a') }}", "call itself"),
        ("{% set f = g => g|invoke(g) %}{{ f|invoke(f) }}", "call itself"),
        (&format!("{{{{ {} }}}}", "(".repeat(9999)), "nest over"),
        (&format!("{{{{ 1{} }}}}", "+1".repeat(9999)), "nest over"),
        (&"{% if 1 %}".repeat(999), "nest over"),
    ]);
}

fn expressions() -> impl Strategy<Value = String> {
    let leaves =
        &["1", "-1", "0", "2.5", "9223372036854775807", "'é%d'", "''", "null", "list", "hash", "text", "(x => x)"];
    let filters =
        "(slice|split|round|batch|join|trim|format|number_format|merge|sort|map|replace|without|striptags|column)";
    let operators = prop::sample::select(Vec::from_iter(operators::BINARY.iter().map(|(words, ..)| *words)));
    prop::sample::select(leaves).prop_map(String::from).prop_recursive(3, 12, 2, move |inner| {
        prop_oneof![
            (inner.clone(), operators.clone(), inner.clone())
                .prop_map(|(a, operator, b)| format!("({a} {operator} {b})")),
            (inner.clone(), filters, inner.clone()).prop_map(|(a, filter, b)| format!("({a})|{filter}({b})")),
            (inner.clone(), inner).prop_map(|(a, b)| format!("[{a}, {b}]")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    })]

    #[test]
    fn any_source_renders_or_is_refused_on_one_of_its_lines(
        source in r#"(\{\{|\}\}|\{%|%\}|\{#|#\}|#\{|if|endif|verbatim|end|x|é|[-~'"\\ \n(){}\[\].,:|?01e]){0,16}"#,
    ) {
        if let Err(error) = render_with(&source, "") {
            prop_assert!((1..=source.split('\n').count()).contains(&error.line), "{}", error);
        }
    }

    #[test]
    fn no_expression_prints_a_variable_unescaped(expression in expressions(), text in "[<>\"'aé]{0,4}") {
        let output = render_with(&format!("{{{{ {expression} }}}}"), &text).unwrap_or_default();
        prop_assert!(!output.contains(['<', '>', '"', '\'']), "{}", output);
    }

    #[test]
    fn text_without_tags_is_printed_as_it_is(text in "[^{\r]{0,20}") {
        prop_assert_eq!(render_with(&text, ""), Ok(text));
    }
}
