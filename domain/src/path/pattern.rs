//! The `path` key of a bundle's file, from which aliases are made.

use std::sync::Arc;

use super::{Paths, spelling};
use crate::config::Problems;
use crate::content::{Error, Reader, View};
use crate::model::{Bundle, Model};
use crate::token::{Subject, Template, Token};

/// Leaves room in the field for what makes an alias unique.
const MAX_LENGTH: usize = 240;

pub struct Pattern(Template);

impl Pattern {
    /// `path: true` gives pages without a pattern.
    pub fn compile(bundle: &Arc<Bundle>, model: &Model, problems: &mut Problems) -> Option<Self> {
        let source = Some(bundle.setting("path")).filter(|source| !source.value.is_null() && *source.value != true)?;
        let text: String = source.decode(problems)?;
        let subjects = names(bundle).map(|name| Subject { name, bundles: std::slice::from_ref(bundle) });
        problems.check(&source.place, Template::compile(text.trim(), &subjects, model).and_then(Self::checked))
    }

    fn checked(template: Template) -> Result<Self, String> {
        template.literals().try_for_each(spelling::check_alias_characters)?;
        spelling::checked(&template.literals().collect::<Vec<_>>().join("x"))?;
        if template.tokens().any(|token| token.starts_at("url") || token.starts_at("path")) {
            return Err("a path cannot be made from itself".into());
        }
        if let Some(field) = template.tokens().flat_map(|token| &token.fields).find(|f| f.private || f.write_only) {
            return Err(format!("a path is public, so it cannot be made from the hidden field {:?}", field.name));
        }
        Ok(Self(template))
    }

    pub fn needs_serial(&self, bundle: &Bundle) -> bool {
        let has_label = bundle.keys.label.as_ref().is_some_and(|label| label.required);
        self.0.tokens().any(|token| token.starts_at("serial") || (token.starts_at("label") && !has_label))
    }

    /// The alias that a translation would get if no other had it. None, if no token gives anything.
    pub async fn alias(&self, view: &View, visitor: &Reader, paths: &Paths) -> Result<Option<String>, Error> {
        let filled = self.0.fill(&names(&view.bundle).map(|name| (name, view)), visitor, spelling::slug).await?;
        let segments = spelling::shortened(&filled.text, MAX_LENGTH).split('/');
        let segments = segments.map(|segment| segment.trim_matches('-'));
        let whole = spelling::from_segments(segments.filter(|segment| !segment.chars().all(|c| c == '.')));
        // Nothing may pass for a language prefix or for `/node/12`.
        let alias = match paths.prefixes.split(&whole) {
            (Some(_), rest) if self.0.tokens().any(Token::is_url) => rest.to_owned(),
            (Some(_), "/") => format!("{whole}-0"),
            (Some(_), rest) => format!("{}-0{rest}", whole.strip_suffix(rest).unwrap_or_default()),
            (None, _) if paths.serial_in(&whole).is_some() => format!("{whole}-0"),
            (None, _) => whole.clone(),
        };
        Ok(Some(alias).filter(|alias| !filled.is_blank && alias != "/"))
    }
}

/// What tokens can call the entity.
fn names(bundle: &Bundle) -> [&str; 3] {
    [&bundle.entity_type.short_name, &bundle.entity_type.id, "entity"]
}
