//! Finds icons by the words of their names, groups and tags, with an index of all packs that is made when first needed.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smol_str::SmolStr;

use super::{Icon, Pack, Packs};

const MAX_QUERY_BYTES: usize = 200;
const MAX_WORDS: usize = 8;
const NO_MATCH: u8 = u8::MAX;

pub struct IconQuery<'a> {
    pub text: &'a str,
    /// Whether an icon may be among the hits.
    pub admits: &'a dyn Fn(&Pack, &Icon) -> bool,
    /// Whether a word also matches parts of words, and words that are a slip away.
    pub is_tolerant: bool,
}

/// Icons have numbers: pack by pack, the listed ones and then the aliases.
pub(super) struct Index {
    /// The number of each pack's first icon.
    starts: Vec<u32>,
    count: usize,
    /// Sorted.
    words: Vec<Word>,
}

struct Word {
    text: SmolStr,
    in_names: Vec<u32>,
    in_tags: Vec<u32>,
}

impl Packs {
    /// The icons that match every word, best first. An icon comes once, under the name that matches best. May block.
    pub fn search(&self, query: &IconQuery) -> Result<Vec<(&Arc<Pack>, &Icon)>, String> {
        let slug = Some(query.text).filter(|text| text.len() <= MAX_QUERY_BYTES).map(slug);
        let slug = slug.filter(|slug| words(slug).count() <= MAX_WORDS);
        let slug = slug.ok_or(format!("query: expected at most {MAX_WORDS} words and {MAX_QUERY_BYTES} bytes"))?;
        let (index, packs) = (self.index(), Vec::from_iter(self.iter()));
        let costs = words(&slug).map(|word| index.costs(word, query.is_tolerant)).reduce(|mut sums, costs| {
            sums.iter_mut().zip(costs).for_each(|(sum, cost)| *sum = sum.saturating_add(cost));
            sums
        });

        let mut hits = Vec::new();
        for (number, cost) in (0..).zip(costs.unwrap_or_default()).filter(|(_, cost)| *cost != NO_MATCH) {
            let place = index.starts.partition_point(|start| *start <= number) - 1;
            let (pack, within) = (packs[place], (number - index.starts[place]) as usize);
            let contents = pack.contents();
            let icon = contents.listed.get(within).unwrap_or_else(|| &contents.aliases[within - contents.listed.len()]);
            if (query.admits)(pack, icon) {
                let is_exact = cost == 0 && (icon.id == query.text || self::slug(&icon.id) == slug);
                let is_alias = contents.set_of(icon).is_some_and(|set| set.is_alias(&icon.id));
                hits.push(((!is_exact, cost, is_alias, icon.id.len()), place, icon));
            }
        }
        hits.sort_by_key(|(rank, ..)| *rank);
        let mut seen = HashSet::new();
        hits.retain(|(_, place, icon)| {
            let contents = packs[*place].contents();
            let set = contents.set_of(icon).filter(|_| !contents.aliases.is_empty());
            set.and_then(|set| set.original(&icon.id)).is_none_or(|original| seen.insert((*place, original)))
        });
        Ok(hits.into_iter().map(|(_, place, icon)| (packs[place], icon)).collect())
    }

    /// The words of all icons' names, sorted. May block.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.index().words.iter().filter(|word| !word.in_names.is_empty()).map(|word| word.text.as_str())
    }

    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(self))
    }
}

impl Index {
    fn new(packs: &Packs) -> Self {
        let mut postings: HashMap<SmolStr, [Vec<u32>; 2]> = HashMap::new();
        let (mut starts, mut number) = (Vec::new(), 0);
        for pack in packs.iter() {
            starts.push(number);
            let contents = pack.contents();
            let mut slugs = HashMap::new();
            for icon in contents.listed.iter().chain(&contents.aliases) {
                let mut post = |slug: &str, list: usize| {
                    words(slug).for_each(|word| postings.entry(word.into()).or_default()[list].push(number));
                };
                post(&slug(&icon.id), 0);
                for tag in contents.groups_of(icon).chain(pack.tags_of(icon)) {
                    post(slugs.entry(tag).or_insert_with(|| slug(tag)), 1);
                }
                number += 1;
            }
        }
        let word = |(text, mut lists): (SmolStr, [Vec<u32>; 2])| {
            lists.iter_mut().for_each(Vec::shrink_to_fit);
            let [in_names, in_tags] = lists;
            Word { text, in_names, in_tags }
        };
        let mut words: Vec<_> = postings.into_iter().map(word).collect();
        words.sort_unstable_by(|a, b| a.text.cmp(&b.text));
        Self { starts, count: number as usize, words }
    }

    /// For each icon, how far its nearest word is from the one asked for.
    fn costs(&self, asked: &str, is_tolerant: bool) -> Vec<u8> {
        let mut costs = vec![NO_MATCH; self.count];
        for word in &self.words {
            let Some([name, tag]) = distance(asked, &word.text).filter(|[name, _]| is_tolerant || *name == 0) else {
                continue;
            };
            for (numbers, cost) in [(&word.in_names, name), (&word.in_tags, tag)] {
                for number in numbers {
                    let best = &mut costs[*number as usize];
                    *best = cost.min(*best);
                }
            }
        }
        costs
    }
}

/// What a match costs in a name, and in a group or tag.
fn distance(asked: &str, word: &str) -> Option<[u8; 2]> {
    let slips = (asked.len() / 4).min(2);
    if let Some(rest) = word.strip_prefix(asked) {
        Some(if rest.is_empty() { [0, 2] } else { [1, 3] })
    } else if slips == 0 {
        None
    } else if word.contains(asked) {
        Some([4, 5])
    } else if word.len().abs_diff(asked.len()) <= slips {
        let found = strsim::osa_distance(asked, word);
        (found <= slips).then_some(if found == 1 { [6, 8] } else { [7, 9] })
    } else {
        None
    }
}

/// The words of a text in lower-case ASCII, joined by `-`. `ArrowLeft_2` gives `arrow-left-2`.
pub fn slug(text: &str) -> SmolStr {
    if is_slug(text) { text.into() } else { heck::AsKebabCase(deunicode::deunicode(text)).to_string().into() }
}

pub fn is_slug(text: &str) -> bool {
    let is_word = |word: &[u8]| !word.is_empty() && word.iter().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'));
    text.as_bytes().split(|byte| *byte == b'-').all(is_word)
}

fn words(slug: &str) -> impl Iterator<Item = &str> {
    slug.split('-').filter(|word| !word.is_empty())
}
