//! How text and strings are analysed: languages, scripts and the text processors.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{ARTICLE, facet, found, id, search};
use crate::support::{Server, Site, shared};

const NOTHING: [&str; 0] = [];
const PROCESSORS: [&str; 7] =
    ["ignorecase", "transliteration", "html_filter", "ignore_character", "tokenizer", "stopwords", "stemmer"];

fn site(processors: &str) -> Site {
    let fields = "{ title: { type: text }, body: { type: text }, name: { type: string, path: title, facet: true } }";
    Site::blank()
        .with("quoin.yml", "name: Test\nlanguages: [en, de, fr, it, ja, ko, ru, th, tr, zh]")
        .with("types/node.article.yml", ARTICLE)
        .with("indexes/content.yml", format!("sources: [node]\nfields: {fields}\nprocessors:\n  {processors}"))
}

/// Serves an article for each language, title and body.
fn serve(processors: &str, articles: &[(&str, &str, &str)]) -> Server {
    let site = site(processors);
    let articles = articles.iter().zip(1..).map(|((langcode, title, body), number)| {
        json!({ "id": id(number), "langcode": langcode, "title": title, "body": body })
    });
    site.import("node.article", articles).expect_success();
    site.serve()
}

#[track_caller]
fn typed(server: &Server, language: &str, query: &str) -> Vec<String> {
    found(&server.visitor, &format!("query: {}, langcode: {language:?}, fallback: false", json!(query)))
}

#[track_caller]
fn excerpt(server: &Server, language: &str, query: &str) -> String {
    let arguments = format!("query: {}, langcode: {language:?}, fallback: false", json!(query));
    search(&server.visitor, &arguments, "hits { excerpt }")["hits"][0]["excerpt"].as_str().unwrap().to_owned()
}

#[test]
fn a_word_of_a_script_without_spaces_is_found_anywhere_in_a_run_but_not_scattered() {
    let articles = [
        ("zh", "Whole", "我在上海喝番茄汤"),
        ("zh", "Scattered", "海上有船，早上，海很蓝"),
        ("ja", "Tower", "東京スカイツリーへ行きます"),
        ("ko", "Bag", "새 가방을 샀다"),
        ("ko", "Room", "아버지가 방에 들어가신다"),
        ("th", "Rice", "ฉันชอบกินข้าวผัด"),
    ];
    for processors in ["{}", "{ tokenizer: {}, stopwords: {}, stemmer: {}, transliteration: {} }"] {
        let server = serve(processors, &articles);
        assert_eq!(typed(&server, "zh", "汤"), ["Whole"]);
        assert_eq!(typed(&server, "zh", "上海"), ["Whole"]);
        assert_eq!(typed(&server, "zh", "海上"), ["Scattered"]);
        assert_eq!(typed(&server, "ja", "ﾂﾘｰ 東京"), ["Tower"]);
        assert_eq!(typed(&server, "ko", "가방"), ["Bag"]);
        assert_eq!(typed(&server, "th", "ข้าว"), ["Rice"]);
    }
}

#[test]
fn articles_endings_and_capitals_follow_the_items_language() {
    let articles = [
        ("fr", "Summer", "Pendant l’été"),
        ("it", "Art", "Storia dell'arte"),
        ("en", "Owner", "The cook's knife"),
        ("tr", "City", "İstanbul'da IŞIK"),
    ];
    let server = serve("highlight: {}", &articles);
    for query in ["été", "l'été", "ETE", "\"pendant l'été\""] {
        assert_eq!(typed(&server, "fr", query), ["Summer"], "{query}");
    }
    assert_eq!(excerpt(&server, "fr", "ete"), "Pendant l’<strong>été</strong>");
    assert_eq!(typed(&server, "it", "l'arte"), ["Art"]);
    assert_eq!(typed(&server, "en", "\"cook knife\""), ["Owner"]);
    for query in ["istanbul ışık", "ISTANBUL isik", "İSTANBUL Işık"] {
        assert_eq!(typed(&server, "tr", query), ["City"], "{query}");
    }
}

#[test]
fn other_languages_are_stemmed_and_highlighted_even_when_transliterated() {
    let articles = [("ru", "Books", "Новые книги"), ("de", "Houses", "Die alten Häuser"), ("tr", "Cats", "KİTAPLARI")];
    let server = serve("{ transliteration: {}, stopwords: {}, stemmer: {}, highlight: {} }", &articles);
    assert_eq!(excerpt(&server, "ru", "книгами"), "Новые <strong>книги</strong>");
    assert_eq!(excerpt(&server, "ru", "knigi"), "Новые <strong>книги</strong>");
    assert_eq!(excerpt(&server, "de", "das Haus"), "Die alten <strong>Häuser</strong>");
    assert_eq!(typed(&server, "tr", "kitap"), ["Cats"]);
}

#[test]
fn joined_words_are_highlighted_as_they_were_written() {
    let body = "<p>Send an <b>E-Mail</b> to O'Neil, now</p>";
    let server = serve("{ html_filter: {}, ignore_character: {}, tokenizer: {}, highlight: {} }", &[("en", "A", body)]);
    let expected = "Send an <strong>E-Mail</strong> to <strong>O&#x27;Neil</strong>, now";
    assert_eq!(excerpt(&server, "en", "email oneil"), expected);
    assert_eq!(typed(&server, "en", "\"send an e-mail\""), ["A"]);
    assert_eq!(typed(&server, "en", "to"), NOTHING);
}

#[test]
fn a_field_that_a_processor_skips_is_found_as_written_and_as_processed() {
    let processors = "{ stemmer: { fields: [body] }, tokenizer: { fields: [body] }, html_filter: { fields: [body] } }";
    let title = "Cooking stir-fry <dishes>";
    let server = serve(processors, &[("en", title, "Boiling hot-pot <kettles>")]);
    for query in ["cooking", "stir-fry", "fry", "\"cooking stirfry dishes\"", "boiled hotpot"] {
        assert_eq!(typed(&server, "en", query), [title], "{query}");
    }
    assert_eq!([typed(&server, "en", "pot"), typed(&server, "en", "kettles")], [NOTHING, NOTHING]);
}

#[test]
fn strings_and_the_values_of_their_filters_are_processed_alike() {
    let articles = [("en", "<b>Crème</b> Brûlée!", "a"), ("en", "creme brulee", "b"), ("en", "?!", "c")];
    let all = "{ ignorecase: {}, transliteration: {}, html_filter: {}, ignore_character: {} }";
    let server = serve(all, &articles);
    assert_eq!(facet(&server.visitor, "name"), "creme brulee 2");
    assert_eq!(found(&server.visitor, r#"filter: { field: "name", eq: "CRÈME, brulee" }"#).len(), 2);

    let server = serve("ignorecase: { fields: [body] }", &articles);
    assert_eq!(found(&server.visitor, r#"filter: { field: "name", eq: "CREME BRULEE" }"#), NOTHING);
}

#[test]
fn wrong_settings_are_reported_with_their_line() {
    let processors = [
        ("stemmer: { fields: [name] }", r#"no text field "name""#),
        ("ignorecase: { fields: [nmae] }", r#"no text or string field "nmae""#),
        ("html_filter: { tags: { h1: -1 } }", "between 0 and 100"),
        ("ignore_character: { ignorable: '[a' }", "unclosed character class"),
        ("tokenizer: { minimum_word_size: few }", "expected a whole number"),
    ];
    let finished = site(&processors.map(|(written, _)| written).join("\n  ")).run(&["check"]).expect_failure();
    let report = finished.stdout + &finished.stderr;
    for ((_, message), line) in processors.iter().zip(4..) {
        let place = format!("indexes/content.yml:{line}:");
        assert!(report.lines().any(|found| found.contains(&place) && found.contains(message)), "{place}\n{report}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_text_processors_of_real_drupal_indexes_are_accepted() {
    let (site, mut seen) = (site("{}"), String::new());
    for (number, path) in exported_indexes(&shared().join("corpus/drupal")).iter().enumerate() {
        let export = std::fs::read_to_string(path).unwrap();
        let lines: Vec<_> = export.lines().collect();
        let section = |name| entries(&lines, 0).into_iter().find(|(key, _)| *key == name).map(|(_, all)| &all[1..]);
        let mut index = String::from("sources: [node]\nfields:\n  own: { type: text, path: title }\n");
        let fields = entries(section("field_settings").unwrap_or_default(), 2);
        for (name, lines) in fields.iter().filter(|(name, _)| !name.starts_with('_')) {
            let is_text = lines.iter().any(|line| line.starts_with("    type:") && line.contains("text"));
            index += &format!("  {name}: {{ type: {}, path: title }}\n", if is_text { "text" } else { "string" });
        }
        index += "processors:\n  highlight: {}\n";
        let processors = entries(section("processor_settings").unwrap_or_default(), 2);
        for (name, lines) in processors.iter().filter(|(name, _)| PROCESSORS.contains(name)) {
            // Early versions of Search API left these two keys behind.
            let settings = entries(&lines[1..], 4).into_iter().filter(|(key, _)| !["plugin_id", "strip"].contains(key));
            index += &format!("  {name}:\n");
            index.extend(settings.map(|(_, lines)| lines.join("\n") + "\n"));
        }
        site.write(&format!("indexes/index_{number}.yml"), &index);
        seen += &index;
    }
    assert!(PROCESSORS.iter().all(|name| seen.contains(&format!("  {name}:\n"))));
    site.run(&["check"]).expect_success();
}

fn exported_indexes(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| exported_indexes(&entry.unwrap().path())).collect(),
        Err(_) if path.file_name().unwrap().to_string_lossy().starts_with("search_api.index.") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

/// The keys of an exported YAML map at this indentation, each with its lines.
fn entries<'a>(lines: &'a [&'a str], indentation: usize) -> Vec<(&'a str, &'a [&'a str])> {
    let entries = lines.chunk_by(|_, next| next.is_empty() || next.len() - next.trim_start().len() > indentation);
    entries.map(|lines| (lines[0].trim_start().split(':').next().unwrap(), lines)).collect()
}

#[test]
fn a_word_in_a_boosted_tag_counts_for_more() {
    let articles = [("en", "Plain", "<p>Soup</p><h1>Bread</h1>"), ("en", "Stressed", "<h1>Soup</h1><p>Bread</p>")];
    let server = serve("html_filter: { tags: { h1: 5 } }", &articles);
    assert_eq!(typed(&server, "en", "soup"), ["Stressed", "Plain"]);
}
