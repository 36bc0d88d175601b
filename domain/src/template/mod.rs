//! Twig, with Twig's meaning and Drupal's additions, for templates that stand alone.
//!
//! A template is parsed once. Rendering it is bounded in steps, depth and output, whatever it or its variables hold.

mod array;
mod attributes;
mod builtins;
mod evaluate;
mod lexer;
mod operators;
mod parser;
mod render;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use self::array::Array;
pub use self::attributes::Attributes;
use self::render::Renderer;
use self::syntax::Statement;
pub use self::value::Value;

const MAX_SOURCE_BYTES: usize = 64 << 10;
/// How deep tags, expressions, values and calls may nest.
const MAX_DEPTH: usize = 64;
const MAX_STEPS: usize = 200_000;
/// The size of the output, and of any text on the way to it.
const MAX_BYTES: usize = 1 << 20;

#[derive(Debug)]
pub struct Template(Vec<Statement>);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct TemplateError {
    pub line: usize,
    pub cause: String,
}

/// What a template can reach besides its variables.
pub trait Environment {
    /// The template and variables that `icon(pack, id, settings)` renders, if there is such an icon.
    fn icon(&self, pack: &str, id: &str, settings: &Array) -> Option<(&Template, Array)>;
}

impl Template {
    pub fn parse(source: &str) -> Result<Self, TemplateError> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(TemplateError { line: 1, cause: format!("a template may have {MAX_SOURCE_BYTES} bytes") });
        }
        parser::parse(lexer::tokenize(source)?).map(Self)
    }

    /// Gives HTML, in which whatever is printed is escaped unless Twig knows it to be markup.
    pub fn render(&self, variables: Array, environment: &dyn Environment) -> Result<String, TemplateError> {
        let mut renderer = Renderer::new(environment);
        renderer.template(self, variables).map_err(|cause| TemplateError { line: renderer.line, cause })
    }
}
