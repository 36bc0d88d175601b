//! Random edits, compared with a simple model of what they should do.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use serde_json::{Value, json};

use super::newsroom;
use crate::support::{Client, Server};

const LANGUAGES: [&str; 3] = ["en", "es", "fr"];
const TITLES: [&str; 4] = ["apple", "Banana", "cherry", "Date"];

#[derive(Clone, Debug)]
enum Edit {
    Save { title: Option<usize>, rating: Option<Option<i64>>, status: Option<bool> },
    Draft { title: usize },
    Publish,
    Unpublish,
    Discard,
    Revert { pick: usize },
    DeleteTranslation,
    Delete,
}

#[derive(Clone, Debug)]
struct Translation {
    title: &'static str,
    published: bool,
}

/// What readers get of one article.
#[derive(Clone, Debug)]
struct Content {
    translations: BTreeMap<&'static str, Translation>,
    rating: Option<i64>,
}

#[derive(Clone, Debug)]
struct Article {
    created: usize,
    original: &'static str,
    current: Content,
    /// For each language, the title that its draft edited, if it edited it.
    drafts: BTreeMap<&'static str, Option<&'static str>>,
    history: Vec<(Value, Content)>,
}

#[derive(Debug)]
struct Served {
    id: String,
    created: usize,
    langcode: &'static str,
    title: &'static str,
    rating: Option<i64>,
}

struct Run {
    server: Server,
    articles: BTreeMap<String, Article>,
    steps: usize,
}

fn edits() -> impl Strategy<Value = (usize, usize, Edit)> {
    use proptest::option::{of, weighted};
    let save = (weighted(0.8, 0..4_usize), of(weighted(0.8, 1..4_i64)), weighted(0.3, any::<bool>()));
    let edit = prop_oneof![
        8 => save.prop_map(|(title, rating, status)| Edit::Save { title, rating, status }),
        3 => (0..4_usize).prop_map(|title| Edit::Draft { title }),
        3 => Just(Edit::Publish),
        1 => Just(Edit::Unpublish),
        1 => Just(Edit::Discard),
        2 => (0..100_usize).prop_map(|pick| Edit::Revert { pick }),
        1 => Just(Edit::DeleteTranslation),
        1 => Just(Edit::Delete),
    ];
    (0..7_usize, 0..3_usize, edit)
}

#[test]
fn reads_filters_sorts_and_cursors_agree_with_a_model_after_random_edits() {
    for seed in 1..=2 {
        let mut runner =
            TestRunner::new_with_rng(Default::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]));
        let mut run = Run { server: newsroom().serve(), articles: BTreeMap::new(), steps: 0 };
        for step in 0..200 {
            let (slot, language, edit) = edits().new_tree(&mut runner).unwrap().current();
            run.apply(format!("00000000-0000-4000-8000-{slot:012}"), LANGUAGES[language], edit);
            let langcode = LANGUAGES[step % 3];
            run.compare(langcode, step % 2 == 0, step % 5 == 0, step % 4 == 0);
        }
        assert!(run.articles.values().any(|article| article.history.len() > 3));
    }
}

impl Run {
    /// Makes the edit in both, and checks that they agree on whether it can be made.
    fn apply(&mut self, id: String, langcode: &'static str, edit: Edit) {
        self.steps += 1;
        let subject = format!("id: {id:?}, langcode: {langcode:?}");
        let before = self.articles.get(&id).cloned();
        let blank = Content { translations: BTreeMap::new(), rating: None };
        let new = Article {
            created: self.steps,
            original: langcode,
            current: blank,
            drafts: BTreeMap::new(),
            history: Vec::new(),
        };
        let mut article = before.clone().unwrap_or(new);
        let (has, inherited) = (
            article.current.translations.contains_key(langcode),
            article.current.translations.get(article.original).is_none_or(|original| original.published),
        );
        let Article { current, drafts, history, original, .. } = &mut article;

        let (call, is_possible) = match edit {
            Edit::Save { title, rating, status } => {
                let title = title.map(|index| TITLES[index]);
                let translation =
                    current.translations.entry(langcode).or_insert(Translation { title: "", published: inherited });
                *translation = Translation {
                    title: title.unwrap_or(translation.title),
                    published: status.unwrap_or(translation.published),
                };
                current.rating = rating.unwrap_or(current.rating);
                let input = [
                    ("title", title.map(|title| json!(title))),
                    ("rating", rating.map(|rating| json!(rating))),
                    ("status", status.map(Value::from)),
                ];
                let input: Vec<_> =
                    input.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?))).collect();
                let verb = if before.is_some() { "update" } else { "create" };
                (
                    format!("{verb}NodeArticle({subject}, input: {{ {} }}) {{ revision {{ id }} }}", input.join(", ")),
                    has || title.is_some(),
                )
            }
            Edit::Draft { title } => {
                let title = TITLES[title];
                drafts.insert(
                    langcode,
                    Some(title)
                        .filter(|title| current.translations.get(langcode).is_none_or(|now| now.title != *title)),
                );
                (
                    format!("updateNodeArticle({subject}, draft: true, input: {{ title: {title:?} }}) {{ id }}"),
                    before.is_some(),
                )
            }
            Edit::Publish => {
                let draft = drafts.remove(langcode);
                let title = draft.flatten().or(current.translations.get(langcode).map(|now| now.title));
                current.translations.extend(title.map(|title| (langcode, Translation { title, published: true })));
                (format!("publishEntity({subject}) {{ revision {{ id }} }}"), has || draft.is_some())
            }
            Edit::Unpublish => {
                current.translations.entry(langcode).and_modify(|translation| translation.published = false);
                (format!("unpublishEntity({subject}) {{ revision {{ id }} }}"), has)
            }
            Edit::Discard => (format!("discardDraft({subject})"), drafts.remove(langcode).is_some()),
            Edit::Revert { pick } => {
                let Some((revision, then)) = history.get(pick % history.len().max(1)) else { return };
                let published = current.translations.get(langcode).map_or(inherited, |now| now.published);
                current.translations.extend(
                    then.translations
                        .get(langcode)
                        .map(|then| (langcode, Translation { title: then.title, published })),
                );
                if langcode == *original {
                    current.rating = then.rating;
                }
                (
                    format!("revertEntity({subject}, revision: {revision}) {{ revision {{ id }} }}"),
                    then.translations.contains_key(langcode),
                )
            }
            Edit::DeleteTranslation => {
                let had_draft = drafts.remove(langcode).is_some();
                current.translations.remove(langcode);
                (format!("deleteTranslation({subject})"), langcode != *original && (has || had_draft))
            }
            Edit::Delete => (format!("deleteNodeArticle(id: {id:?})"), before.is_some()),
        };

        let answer = self.server.admin.answer(&format!("mutation {{ it: {call} }}"), json!({}));
        assert_eq!(answer["errors"].is_null(), is_possible, "{call}\ngave {answer}\nfor {before:?}");
        let revision = &answer["data"]["it"]["revision"]["id"];
        history.extend(revision.is_string().then(|| (revision.clone(), current.clone())));
        match edit {
            _ if !is_possible => {}
            Edit::Delete => drop(self.articles.remove(&id)),
            _ => drop(self.articles.insert(id, article)),
        }
    }

    fn served(&self, langcode: &'static str, is_admin: bool, strict: bool) -> Vec<Served> {
        let chain: Vec<_> = [langcode].into_iter().chain(LANGUAGES.into_iter().filter(|_| !strict)).collect();
        let served = self.articles.iter().filter_map(|(id, Article { created, current, .. })| {
            let mut candidates = chain.iter().filter_map(|langcode| current.translations.get_key_value(langcode));
            let (langcode, translation) = candidates.find(|(_, translation)| is_admin || translation.published)?;
            Some(Served {
                id: id.clone(),
                created: *created,
                langcode,
                title: translation.title,
                rating: current.rating,
            })
        });
        served.collect()
    }

    fn compare(&self, langcode: &'static str, is_admin: bool, strict: bool, backwards: bool) {
        type Case = (&'static str, fn(&Served) -> bool, &'static str, fn(&Served, &Served) -> Ordering);
        fn by_title(a: &Served, b: &Served) -> Ordering {
            a.title.to_lowercase().cmp(&b.title.to_lowercase())
        }
        let cases: [Case; 4] = [
            ("", |_| true, "", |a, b| a.created.cmp(&b.created)),
            (
                "rating: { ne: 2 }",
                |s| s.rating != Some(2),
                "{ field: TITLE }",
                |a, b| by_title(a, b).then(a.created.cmp(&b.created)),
            ),
            (
                r#"title: { gt: "B" }"#,
                |s| s.title != "apple",
                "{ field: RATING, direction: DESC }",
                |a, b| (b.rating, b.created).cmp(&(a.rating, a.created)),
            ),
            (
                r#"not: { title: { eq: "DATE" } }"#,
                |s| s.title != "Date",
                "{ field: TITLE, direction: DESC }, { field: RATING }",
                |a, b| {
                    by_title(b, a)
                        .then(a.rating.unwrap_or(9).cmp(&b.rating.unwrap_or(9)))
                        .then(b.created.cmp(&a.created))
                },
            ),
        ];
        let (filter, matches, sort, order) = cases[self.steps / 3 % cases.len()];
        let client = if is_admin { &self.server.admin } else { &self.server.visitor };
        let lens = format!("langcode: {langcode:?}, fallback: {}", !strict);
        let as_json =
            |s: &Served| json!({ "id": s.id, "title": s.title, "rating": s.rating, "langcode": { "id": s.langcode } });
        let fields = "id title rating langcode { id }";

        let mut served = self.served(langcode, is_admin, strict);
        if let Some(id) = self.articles.keys().nth(self.steps % self.articles.len().max(1)) {
            let loaded = client.query(&format!("{{ it: nodeArticle(id: {id:?}, {lens}) {{ {fields} }} }}"));
            assert_eq!(loaded["it"], json!(served.iter().find(|served| served.id == *id).map(as_json)), "{lens}");
        }
        served.retain(matches);
        served.sort_by(order);
        let arguments = format!("{lens}, filter: {{ {filter} }}, sort: [{sort}]");
        let expected: Vec<_> = served.iter().map(as_json).collect();
        assert_eq!(
            walk(client, &arguments, fields, backwards, expected.len()),
            expected,
            "{arguments} after step {}",
            self.steps
        );
    }
}

fn walk(client: &Client, arguments: &str, fields: &str, backwards: bool, total: usize) -> Vec<Value> {
    let (size, from, next, more) = if backwards {
        ("last", "before", "startCursor", "hasPreviousPage")
    } else {
        ("first", "after", "endCursor", "hasNextPage")
    };
    let list = format!(
        "nodeArticles({size}: 2, {from}: $at, {arguments}) {{ totalCount nodes {{ {fields} }} pageInfo {{ {next} {more} }} }}"
    );
    let (mut nodes, mut cursor) = (Vec::new(), Value::Null);
    loop {
        let mut page =
            client.query_with(&format!("query($at: Cursor) {{ list: {list} }}"), json!({ "at": cursor }))["list"]
                .take();
        assert_eq!(page["totalCount"], total, "{arguments}");
        let at = if backwards { 0 } else { nodes.len() };
        nodes.splice(at..at, page["nodes"].as_array().unwrap().iter().cloned());
        if page["pageInfo"][more] == false || nodes.len() > total {
            return nodes;
        }
        cursor = page["pageInfo"][next].take();
    }
}
