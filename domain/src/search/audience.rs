//! Which items a reader is served, as marks on items and a condition on those marks.
//!
//! This says what [`Reader::view`](crate::content::Reader::view) does. An item is served if the reader can see it and
//! no better translation, so each item is marked with the standing of all its entity's translations.

use std::sync::Arc;

use smol_str::format_smolstr;

use super::{Condition, Mark};
use crate::access::Account;
use crate::data::EntityId;
use crate::entity::{Extent, Standing};
use crate::language::{Langcode, LanguageChoice};
use crate::model::Bundle;

// A slot is a part that a translation can play in a choice of language: a langcode, or one of these.
const ORIGINAL: &str = "original";
const UNTRANSLATABLE: &str = "untranslatable";

/// The marks of the item for `own`, which is one of `all`.
pub(super) fn marks(bundle: &Bundle, own: &Standing, all: &[Standing]) -> Vec<Mark> {
    let mut marks: Vec<_> = slots(bundle, own).map(fills).collect();
    for standing in all {
        for slot in slots(bundle, standing) {
            marks.push(has(slot, bundle, standing.published, None));
            marks.extend(standing.owner.map(|owner| has(slot, bundle, standing.published, Some(owner))));
        }
    }
    marks
}

/// Marks an item whose text was analysed as this language.
pub(super) fn analysed_as(langcode: &Langcode) -> Mark {
    Mark(format_smolstr!("text {langcode}"))
}

pub(super) fn served(bundles: &[Arc<Bundle>], account: &Account, language: &LanguageChoice) -> Condition {
    let chain = language.chain().iter().map(Langcode::as_str);
    let best_first = [UNTRANSLATABLE].into_iter().chain(chain).chain((!language.strict).then_some(ORIGINAL));
    best_first.rfold(Condition::Any(Vec::new()), |fallback, slot| {
        let visible = visible(slot, bundles, account);
        Condition::Any(vec![
            Condition::All(vec![visible.clone(), Condition::Marked(fills(slot))]),
            Condition::All(vec![visible.negated(), fallback]),
        ])
    })
}

/// The item's entity has a translation in this slot that the account can see.
fn visible(slot: &str, bundles: &[Arc<Bundle>], account: &Account) -> Condition {
    let marks = bundles.iter().flat_map(|bundle| {
        let visibility = account.visibility(bundle);
        [(true, visibility.published), (false, visibility.unpublished)].map(|(published, extent)| match extent {
            Extent::None => None,
            Extent::Own => account.user().map(|user| has(slot, bundle, published, Some(user))),
            Extent::Any => Some(has(slot, bundle, published, None)),
        })
    });
    Condition::Any(marks.flatten().map(Condition::Marked).collect())
}

fn slots<'a>(bundle: &Bundle, standing: &'a Standing) -> impl Iterator<Item = &'a str> {
    let as_original = if bundle.translatable { ORIGINAL } else { UNTRANSLATABLE };
    bundle
        .translatable
        .then_some(standing.langcode.as_str())
        .into_iter()
        .chain(standing.is_original.then_some(as_original))
}

fn fills(slot: &str) -> Mark {
    Mark(format_smolstr!("is {slot}"))
}

fn has(slot: &str, bundle: &Bundle, published: bool, owner: Option<EntityId>) -> Mark {
    Mark(match owner {
        Some(owner) => format_smolstr!("has {slot} {bundle} {published} {owner}"),
        None => format_smolstr!("has {slot} {bundle} {published}"),
    })
}
