//! From a file's bytes to a standalone SVG.

use proptest::prelude::*;

use super::*;
use crate::icon::tests::seeded;

fn standalone(source: impl AsRef<[u8]>) -> Result<String, String> {
    Svg::read(source.as_ref()).map(|svg| svg.write(Options::default()))
}

/// What becomes of markup inside the root.
fn inner(markup: &str) -> String {
    let svg = standalone(format!("<svg>{markup}</svg>")).unwrap();
    svg.split_once('>').unwrap().1.trim_end_matches("</svg>").into()
}

fn styled(source: &str, size: &str, color: &str) -> String {
    Svg::read(source.as_bytes()).unwrap().write(Options::parse(&[("size", size), ("color", color)]).unwrap())
}

/// The drawing as a symbol, with `S` for the name of its scope.
fn symbol(source: &str) -> String {
    let symbol = Svg::read(source.as_bytes()).unwrap().into_symbol("p:a");
    regex::Regex::new("i[0-9a-f]{10}").unwrap().replace_all(&symbol, "S").into()
}

#[test]
fn namespaces_are_put_right() {
    let expected = format!(r##"<svg xmlns="{NAMESPACE}" fill="currentColor"><use href="#a"/></svg>"##);
    for source in [
        r##"<svg><use xlink:href="#a"/></svg>"##,
        r##"<svg xmlns="https://www.w3.org/2000/svg" ed:v="1"><ed:path/><use href="#a"/></svg>"##,
        r##"<svg:svg><svg:use href="#a"/></svg:svg>"##,
        r##"<s:svg xmlns:s="http://www.w3.org/2000/svg"><s:use href="#a"/></s:svg>"##,
    ] {
        assert_eq!(standalone(source), Ok(expected.clone()), "{source}");
    }
}

#[test]
fn every_encoding_reads_alike() {
    let text = "\r\n<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<svg><title>é</title></svg>";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let latin1 = text.chars().map(|c| c as u8).collect();
    let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    for bytes in [text.into(), marked.into_bytes(), latin1].into_iter().chain(wide) {
        assert!(standalone(bytes).unwrap().contains("<title>é</title>"));
    }
    assert!(standalone(b"<svg>\n<title>\xe9</title></svg>").unwrap_err().starts_with("line 2: this is not UTF-8"));
}

#[test]
fn entities_expand_within_a_limit() {
    let source =
        r#"<!DOCTYPE svg [<!ENTITY r "r&#101;d"><!ENTITY c '&r;'>]><svg fill="&c;"><title>&c;&lt;</title></svg>"#;
    assert!(standalone(source).unwrap().ends_with(r#"fill="red"><title>red&lt;</title></svg>"#));

    let laughs: String = (0..7).map(|n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(20))).collect();
    for (entities, fault) in [
        (format!("<!ENTITY e0 ''>{laughs}"), "expand to over"),
        ("<!ENTITY e7 '&e7;'>".into(), "nest over"),
        ("<!ENTITY e7 SYSTEM 'other.txt'>".into(), "&e7; is not defined"),
    ] {
        assert!(standalone(format!("<!DOCTYPE svg [{entities}]><svg>&e7;</svg>")).unwrap_err().contains(fault));
    }
}

#[test]
fn the_tree_keeps_what_was_written() {
    let source = "<!DOCTYPE a [<!ENTITY c 'red'>]><a x:y='&c;'> <!--n--><![CDATA[>]]>&c;<?p i?></a>";
    let Document { root, declares_encoding, .. } = Document::read(source.as_bytes()).unwrap();
    let entity = Node::Entity { name: "c".into(), text: "red".into() };
    let (text, comment) = (Node::Text(" ".into()), Node::Comment("n".into()));
    assert_eq!(root.children, [text, comment, Node::CData(">".into()), entity, Node::Instruction("p i".into())]);
    assert_eq!((root.get("x:y"), root.attributes[0].written.as_deref()), (Some("red"), Some("&c;")));
    assert!(!declares_encoding);
}

#[test]
fn what_is_not_svg_is_refused_with_the_cause() {
    for (source, fault) in [
        ("", "line 1: the file holds no XML element"),
        ("<html/>", "the root element is <html>"),
        ("<svg>\n<g>\n</svg>", "line 3: "),
        ("<svg/><svg/>", "second root"),
        (&"<svg>".repeat(100), "nest over 64 deep"),
    ] {
        assert!(standalone(source).unwrap_err().contains(fault), "{source}");
    }
}

#[test]
fn scripts_and_outside_references_are_removed() {
    for (markup, left) in [
        ("<script>x</script><SCRIPT/><foreignObject><p/></foreignObject>", ""),
        (r#"<g onload="x" ONCLICK="x" xml:base="/x"/>"#, "<g/>"),
        (r#"<a href="javascript:x"><path/></a>"#, "<g><path/></g>"),
        (r#"<use href="x.svg#a"/><image x:href="data:image/svg+xml;base64,"/>"#, "<use/><image/>"),
        (r#"<set attributeName="href" to="x"/><animate attributeName="onload"/>"#, ""),
        ("<title><img/>a</title>", "<title>a</title>"),
        (r#"<g fill="url(x.svg#a)" mask="URL( '#m' )"/>"#, r#"<g fill="none" mask="url(#m)"/>"#),
        (
            r#"<g style="fill:u\72l(x)"/><g style="fill:var(--a,url)(x)"/>"#,
            r#"<g style="fill:none"/>"#.repeat(2).as_str(),
        ),
        ("<style>@import 'x';a{b:image-set('x' 1x)}</style>", "<style>a{b:none }</style>"),
        ("<style><![CDATA[</style><script>]]></style>", "<style>&lt;/style&gt;&lt;script&gt;</style>"),
    ] {
        assert_eq!(inner(markup), left);
    }
}

#[test]
fn a_variable_is_its_value_or_its_fallback_or_the_colour() {
    let markup = r#"<g style="--a: blue" fill="var(--a, red)" stroke="var(--b, var(--c, red))" color="var(--d)"/>"#;
    assert_eq!(inner(markup), r#"<g style="--a: blue" fill="blue" stroke="red" color="currentColor"/>"#);
}

#[test]
fn the_colour_replaces_current_color_and_missing_paint() {
    let svg = styled(
        r#"<svg><style>a{fill:CurrentColor}</style><mask/><g stroke="currentcolor" fill="red"/></svg>"#,
        "",
        "teal",
    );
    let expected =
        r##"fill="#008080"><style>a{fill:#008080}</style><mask fill="#000"/><g stroke="#008080" fill="red"/>"##;
    assert!(svg.contains(expected), "{svg}");
}

#[test]
fn a_part_keeps_its_own_colour_only_if_the_drawing_uses_it() {
    let used = styled(r#"<svg color="blue"><g color="red" stroke="currentColor"/></svg>"#, "", "teal");
    assert!(used.contains(r##"fill="currentColor" color="#008080"><g color="red" stroke="currentColor"/>"##), "{used}");
    let unused = styled(r#"<svg><g color="red" style="color:red;top:0"/></svg>"#, "", "teal");
    assert!(unused.contains(r##"fill="#008080"><g style="top:0"/>"##), "{unused}");
}

#[test]
fn a_size_scales_a_drawing_that_has_no_view_box() {
    let svg = styled(r#"<svg width="10px" height="15pt" style="width:1em;top:0"/>"#, "64", "");
    assert!(svg.contains(r#"width="64" height="64" style="top:0" viewBox="0 0 10 20""#), "{svg}");
}

#[test]
fn a_symbol_renames_its_ids_wherever_they_are_named() {
    let source = r##"<svg width="2" height="4" aria-labelledby="a"><use id="a" href="#b" fill="url('#c d')" mask="url(#m)"/>
        <set begin="0.5s; a.end+1s"/></svg>"##;
    let expected = concat!(
        r##"<symbol aria-labelledby="S_a" viewBox="0 0 2 4" fill="currentColor" id="p:a">"##,
        r##"<use id="S_a" href="#S_b" fill="url(&quot;#S_c d&quot;)" mask="url(#S_m)"/>"##,
        r##"<set begin="0.5s;S_a.end+1s"/></symbol>"##,
    );
    assert_eq!(symbol(source), expected);
}

#[test]
fn a_symbols_style_rules_reach_only_itself() {
    for (sheet, confined) in [
        (".a , path:not(#b, .svg) {fill:#abc}", ".a.S,path:not(#S_b, .svg).S{fill:#abc}"),
        ("svg *,:root,#top>g{fill:url(#g)}", ".S-root *.S,.S-root.S,.S-root&gt;g.S{fill:url(#S_g)}"),
        ("@charset 'x';@font-face{a:b}@media print,screen{g{a:b}}", "@media print,screen{g.S{a:b}}"),
        (
            "@keyframes fill{to{fill:red}}g{animation:1s fill;fill:red}",
            "@keyframes S_fill{to{fill:red}}g.S{animation:1s S_fill;fill:red}",
        ),
    ] {
        let symbol = symbol(&format!(r#"<svg id="top"><style>{sheet}</style><g class="a"/></svg>"#));
        assert!(
            symbol.ends_with(&format!(r#"S-root"><style>{confined}</style><g class="a S"/></symbol>"#)),
            "{symbol}"
        );
    }
}

fn markup() -> impl Strategy<Value = String> {
    let css = r#"(url\(|var\(--a,|@import |//evil|#a|currentColor|/\*|\*/|&#10;|&quot;|&lt;|[ ;:'(){}\\é]){0,10}"#;
    let name = "(g|a|style|script|use|title|x:g|svg:path)";
    let attribute = "(fill|style|href|xlink:href|onload|id)";
    let leaf = css.prop_map(String::from);
    leaf.prop_recursive(4, 24, 4, move |inner| {
        (name, attribute, css, prop::collection::vec(inner, 0..4))
            .prop_map(|(name, key, value, inner)| format!("<{name} {key}=\"{value}\">{}</{name}>", inner.concat()))
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn output_is_well_formed_and_inert(markup in markup()) {
        let svg = styled(&format!("<svg>{markup}</svg>"), "", "red");
        for element in Document::read(svg.as_bytes()).unwrap().root.descendants() {
            prop_assert!(element.name != "script" && element.prefix().is_none() && element.get("onload").is_none());
            prop_assert!(element.get("href").is_none_or(|href| href.starts_with('#')));
        }
    }

    #[test]
    fn any_style_sheet_is_confined(sheet in r"(@media |@keyframes |:root|svg|url\(#a\)|#a|[ ,.;:'a(){}\[\]\\é]){0,16}") {
        let symbol = symbol(&format!("<svg><style>{sheet}</style></svg>"));
        let confined = Document::read(symbol.as_bytes()).unwrap().root.elements().map(Element::text).collect::<String>();
        prop_assert!(confined.is_empty() || confined.contains('@') || confined.contains(".S{"), "{confined}");
    }

    #[test]
    fn a_damaged_file_is_read_or_refused(markup in markup(), at: prop::sample::Index, byte: u8) {
        let mut bytes = format!("<!DOCTYPE svg [<!ENTITY a 'b'>]><svg>&a;{markup}</svg>").into_bytes();
        *at.get_mut(&mut bytes) = byte;
        match standalone(bytes) {
            Ok(svg) => prop_assert!(Document::read(svg.as_bytes()).is_ok()),
            Err(fault) => prop_assert!(fault.starts_with("line ") || fault.starts_with("the root")),
        }
    }
}
