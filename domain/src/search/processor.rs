//! The plugin type of search processors, and the order in which an index runs them.

use std::collections::BTreeMap;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{FieldLayout, Keys, Text, Token, analysis};
use crate::config::{Name, Problems, Source};
use crate::content::View;
use crate::language::Langcode;
use crate::plugin::Manager;
use crate::plugin_type;

/// Takes part in indexing and searching. A method is called only in the stages that the plugin's definition lists.
pub trait Processor: Send + Sync {
    /// The text fields that its settings name, so that the index can report those that it lacks.
    fn named_fields(&self) -> &[Name] {
        &[]
    }

    /// In `alter_items`: whether the translation belongs in the index.
    fn accepts(&self, _view: &View) -> bool {
        true
    }

    /// In `preprocess_index`, before any text is divided into words.
    fn rewrite(&self, _field: &Name, _text: &mut String) {}

    /// In `preprocess_index` and `preprocess_query`. The words are in lower case, and lose their accents afterwards.
    fn process_words(&self, _words: &mut Vec<Token>, _language: &Langcode) {}

    /// In `postprocess_query`: safe HTML that shows why a hit matched. The first one given is used.
    fn excerpt(&self, _texts: &[Text], _keys: &Keys) -> Option<String> {
        None
    }
}

plugin_type!(Processor {
    const ID: &str = "search_processor";
    const NOUN: &str = "search processor";
    type Details = ProcessorKeys;
    type Context = ();
});

#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ProcessorKeys {
    /// The stages that it takes part in, each with its weight there. Lighter processors run first.
    pub stages: BTreeMap<Stage, i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    AlterItems,
    PreprocessIndex,
    PreprocessQuery,
    PostprocessQuery,
}

/// The processors of one index, by weight and then by id.
pub(super) struct Pipeline(Vec<Step>);

struct Step {
    stage: Stage,
    weight: i32,
    processor: Arc<dyn Processor>,
}

/// The key that every processor has beside its own settings.
const WEIGHTS: &[&str] = &["weights"];

impl Pipeline {
    pub fn compile(
        source: &Source,
        manager: &Manager<dyn Processor>,
        fields: &[FieldLayout],
        problems: &mut Problems,
    ) -> Self {
        let mut steps = Vec::new();
        let mut entries = source.entries(problems);
        entries.sort_by_key(|(id, _)| *id);
        for (id, written) in entries {
            let (_, settings) = written.partition(WEIGHTS, problems);
            let settings = Source { value: &settings, place: written.place.clone(), siblings: WEIGHTS };
            let processor = manager.create(id, &settings, problems);
            let Some((processor, definition)) = processor.zip(manager.definition(id)) else { continue };
            for name in processor.named_fields() {
                if !fields.iter().any(|field| field.name == *name && field.kind == super::Kind::Text) {
                    problems.error(&written.place, format!("the index has no text field {name:?}"));
                }
            }
            let mut stages = definition.details.stages.clone();
            for (name, weight) in written.get("weights").entries(problems) {
                match serde_json::from_value(name.into()).ok().and_then(|stage: Stage| stages.get_mut(&stage)) {
                    Some(known) => *known = weight.decode(problems).unwrap_or(*known),
                    None => problems.error(&weight.place, format!("{id} takes part in no stage {name:?}")),
                }
            }
            steps.extend(stages.into_iter().map(|(stage, weight)| Step {
                stage,
                weight,
                processor: processor.clone(),
            }));
        }
        steps.sort_by_key(|step| step.weight);
        Self(steps)
    }

    pub fn stage(&self, stage: Stage) -> impl Iterator<Item = &dyn Processor> {
        self.0.iter().filter(move |step| step.stage == stage).map(|step| &*step.processor)
    }

    pub fn analyze_value(&self, field: &Name, mut plain: String, language: &Langcode) -> Text {
        self.stage(Stage::PreprocessIndex).for_each(|processor| processor.rewrite(field, &mut plain));
        let words = analysis::with_plain_spellings(analysis::tokenize(&plain));
        Text { field: field.clone(), tokens: self.terms(Stage::PreprocessIndex, words, language), plain }
    }

    pub fn analyze_keys(&self, typed: &str, language: &Langcode) -> Vec<Token> {
        self.terms(Stage::PreprocessQuery, analysis::tokenize(typed), language)
    }

    fn terms(&self, stage: Stage, mut words: Vec<Token>, language: &Langcode) -> Vec<Token> {
        self.stage(stage).for_each(|processor| processor.process_words(&mut words, language));
        analysis::fold_accents(&mut words);
        words
    }
}
