//! Property paths, such as `tags.0.entity.name`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::config::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(try_from = "String", into = "String")]
#[schemars(with = "String")]
pub struct PropertyPath(Vec<Step>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// A field, a property, or `entity` for the target of a reference.
    Name(Name),
    /// One item of a field, counted from 0.
    Delta(usize),
}

impl PropertyPath {
    const MAX_STEPS: usize = 16;

    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub(super) fn prepend(&mut self, step: Step) {
        self.0.insert(0, step);
    }
}

/// Steps are divided by `.`, or by `:` as in Drupal's tokens and search fields.
impl FromStr for PropertyPath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let step = |step: &str| step.parse().map(Step::Delta).or_else(|_| Name::checked(step).map(Step::Name));
        let steps: Vec<Step> = text.split(['.', ':']).take(Self::MAX_STEPS + 1).map(step).collect::<Result<_, _>>()?;
        if steps.len() > Self::MAX_STEPS {
            return Err(format!("a property path has at most {} steps", Self::MAX_STEPS));
        }
        Ok(Self(steps))
    }
}

impl TryFrom<String> for PropertyPath {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<PropertyPath> for String {
    fn from(path: PropertyPath) -> Self {
        path.to_string()
    }
}

impl FromIterator<Step> for PropertyPath {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl From<&str> for Step {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<&Name> for Step {
    fn from(name: &Name) -> Self {
        Self::Name(name.clone())
    }
}

impl From<usize> for Step {
    fn from(delta: usize) -> Self {
        Self::Delta(delta)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Delta(delta) => delta.fmt(f),
        }
    }
}

impl fmt::Display for PropertyPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.iter().map(Step::to_string).collect::<Vec<_>>().join("."))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::data::seeded())]

        #[test]
        fn a_path_prints_as_it_was_read(text in "[a-z][a-z_]{0,5}([.:]([a-z]{1,4}|[0-9])){0,8}") {
            prop_assert_eq!(text.parse::<PropertyPath>().unwrap().to_string(), text.replace(':', "."));
        }

        #[test]
        fn an_empty_step_is_refused(text in "\\PC{0,8}(\\.\\.|::)\\PC{0,8}") {
            prop_assert!(text.parse::<PropertyPath>().is_err());
        }
    }
}
