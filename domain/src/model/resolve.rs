//! Follows a property path through the model, to learn what it leads to.

use std::sync::Arc;

use super::{Bundle, Field, Model};
use crate::config::did_you_mean;
use crate::data::{DataType, PropertyPath, Step};

/// What a property path leads to.
pub struct PathEnd {
    pub data_type: DataType,
    /// Whether it can give more than one value.
    pub multiple: bool,
    /// Every field that it may read on the way.
    pub fields: Vec<Arc<Field>>,
}

impl Model {
    /// Checks a path such as `tags.entity.name` from entities of these bundles. Each step must exist in at least one.
    ///
    /// A path that ends at a field means its main property, and `entity` before a target's field may be left out.
    pub fn resolve(&self, bundles: &[Arc<Bundle>], path: &PropertyPath) -> Result<PathEnd, String> {
        let mut end = PathEnd { data_type: DataType::String, multiple: false, fields: Vec::new() };
        end.data_type = self.walk(bundles, path.steps(), &mut end)?;
        Ok(end)
    }

    fn walk(&self, bundles: &[Arc<Bundle>], steps: &[Step], end: &mut PathEnd) -> Result<DataType, String> {
        let (name, rest) = match steps {
            [] => return Ok(DataType::Reference),
            [Step::Delta(delta), ..] => return Err(format!("expected the name of a field, found {delta}")),
            [Step::Name(name), rest @ ..] => (name, rest),
        };
        let fields: Vec<_> = bundles.iter().filter_map(|bundle| bundle.field(name)).collect();
        let Some(first) = fields.first() else {
            let known = bundles.iter().flat_map(|bundle| bundle.fields()).map(|field| field.name.as_str());
            let known: indexmap::IndexSet<_> = known.chain(INTRINSIC.iter().map(|(name, _)| *name)).collect();
            let intrinsic = INTRINSIC.iter().find(|(known, _)| name == known && rest.is_empty());
            return intrinsic
                .map(|(_, found)| *found)
                .ok_or_else(|| format!("there is no field {name:?}{}", did_you_mean(name, known)));
        };
        end.fields.extend(fields.iter().copied().cloned());
        let rest = match rest {
            [Step::Delta(_), rest @ ..] => rest,
            _ => {
                end.multiple |= fields.iter().any(|field| field.is_multiple());
                rest
            }
        };
        match rest {
            [] => return Ok(first.item.main().data_type),
            [Step::Name(last)] if let Some(property) = fields.iter().find_map(|field| field.item.property(last)) => {
                return Ok(property.data_type);
            }
            _ => {}
        }
        let targets = fields.iter().filter_map(|field| field.target.as_ref());
        let targets: Vec<_> = targets.flat_map(|target| self.targets(target)).cloned().collect();
        match rest {
            [step, ..] if targets.is_empty() => {
                let hint =
                    did_you_mean(&step.to_string(), first.item.properties().iter().map(|property| &property.name));
                Err(format!("the field {name:?} has no property \"{step}\"{hint}"))
            }
            [Step::Name(word), rest @ ..] if *word == "entity" => self.walk(&targets, rest, end),
            _ => self.walk(&targets, rest, end),
        }
    }
}

/// What every entity has besides its fields.
const INTRINSIC: &[(&str, DataType)] = &[
    ("id", DataType::Reference),
    ("serial", DataType::BigInteger),
    ("label", DataType::String),
    ("langcode", DataType::String),
    ("entity_type", DataType::String),
    ("bundle", DataType::String),
    ("url", DataType::String),
];
