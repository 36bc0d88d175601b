//! Runs statements, and keeps the count of what a rendering has used.

use super::operators::Operator;
use super::syntax::{Expression, Kind, Loop, Statement};
use super::value::escape;
use super::{Array, Environment, MAX_BYTES, MAX_DEPTH, MAX_STEPS, Template, Value};

/// Handling this many bytes counts as a step.
const BYTES_PER_STEP: usize = 64;

pub(super) struct Renderer<'a> {
    pub environment: &'a dyn Environment,
    pub variables: Array,
    pub line: usize,
    output: String,
    steps: usize,
    depth: usize,
}

impl<'a> Renderer<'a> {
    pub fn new(environment: &'a dyn Environment) -> Self {
        Self { environment, variables: Array::default(), line: 1, output: String::new(), steps: 0, depth: 0 }
    }

    /// A template that another one calls draws on the same allowance.
    pub fn template(&mut self, template: &Template, variables: Array) -> Result<String, String> {
        self.scoped(variables, |renderer| renderer.capture(&template.0))
    }

    pub fn capture(&mut self, statements: &[Statement]) -> Result<String, String> {
        let outside = std::mem::take(&mut self.output);
        self.run(statements)?;
        Ok(std::mem::replace(&mut self.output, outside))
    }

    pub fn scoped<T>(
        &mut self,
        variables: Array,
        run: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        self.spend(variables.len())?;
        let outside = std::mem::replace(&mut self.variables, variables);
        run(self).inspect(|_| self.variables = outside)
    }

    /// One step, one level deeper.
    pub fn step<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        self.spend(1)?;
        if self.depth == 2 * MAX_DEPTH {
            return Err("calls nest too deep; does a template or a function call itself?".into());
        }
        self.depth += 1;
        run(self).inspect(|_| self.depth -= 1)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), String> {
        self.steps += steps;
        if self.steps > MAX_STEPS { Err(format!("the template takes more than {MAX_STEPS} steps")) } else { Ok(()) }
    }

    /// Charges for a value by its size, which pays for whatever is then done with it in linear time.
    pub fn charge(&mut self, value: &Value) -> Result<(), String> {
        let (size, depth) = value.measure();
        if depth > MAX_DEPTH {
            return Err(format!("values nest over {MAX_DEPTH} deep"));
        }
        fits(size).and_then(|()| self.spend(size / BYTES_PER_STEP))
    }

    fn run(&mut self, statements: &[Statement]) -> Result<(), String> {
        statements.iter().try_for_each(|statement| {
            self.line = statement.line;
            self.step(|renderer| renderer.statement(&statement.kind))
        })
    }

    fn statement(&mut self, kind: &Kind) -> Result<(), String> {
        match kind {
            Kind::Text(text) => self.write(text),
            Kind::Print { value, escapes } => self.print(value, *escapes),
            Kind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.evaluate(condition)?.is_true() {
                        return self.run(body);
                    }
                }
                self.run(otherwise)
            }
            Kind::For(each) => self.repeat(each),
            Kind::Set(pairs) => {
                let values = pairs.iter().map(|(name, value)| Ok((name.as_str(), self.evaluate(value)?)));
                let values: Vec<_> = values.collect::<Result<_, String>>()?;
                self.variables.extend(values);
                Ok(())
            }
            Kind::With { variables, only, body } => {
                let mut scope = if *only { Array::default() } else { self.variables.clone() };
                if let Some(variables) = variables {
                    scope.extend(self.evaluate(variables)?.entries().ok_or("\"with\" takes a hash")?.iter());
                }
                self.scoped(scope, |renderer| renderer.run(body))
            }
            Kind::Do(expression) => self.evaluate(expression).map(drop),
            Kind::Group(body) => self.run(body),
        }
    }

    /// Variables that a loop makes end with it, and changes to those that existed last.
    fn repeat(&mut self, each: &Loop) -> Result<(), String> {
        let items = self.evaluate(&each.over)?.entries().unwrap_or_default();
        if items.is_empty() {
            return self.run(&each.otherwise);
        }
        let outside = self.variables.clone();
        self.spend(outside.len() + items.len())?;
        let (parent, length) = (Value::from(outside.clone()), items.len());
        for (index, (key, item)) in items.iter().enumerate() {
            let mut state = Array::from_iter([("parent", &parent)]);
            state.extend([("index0", index), ("index", index + 1), ("length", length)]);
            state.extend([("revindex0", length - index - 1), ("revindex", length - index)]);
            state.extend([("first", index == 0), ("last", index + 1 == length)]);
            self.variables.extend([("loop", &state.into()), (&each.item, item)]);
            self.variables.extend(each.key.as_deref().map(|name| (name, key.value())));
            self.run(&each.body)?;
        }
        let own = [Some("loop"), Some(&each.item), each.key.as_deref()];
        let lasting = outside.iter().map(|(name, before)| {
            let is_own = own.iter().flatten().any(|own| *name == (*own).into());
            (name, self.variables.get(name).filter(|_| !is_own).unwrap_or(before))
        });
        self.variables = lasting.collect();
        Ok(())
    }

    /// Twig decides what is safe from how an expression is written, branch by branch.
    fn print(&mut self, expression: &Expression, escapes: bool) -> Result<(), String> {
        let (source, value) = match expression {
            Expression::Choice(parts) => {
                let branch = if self.evaluate(&parts[0])?.is_true() { &parts[1] } else { &parts[2] };
                return self.print(branch, escapes);
            }
            Expression::Binary(operator @ (Operator::Elvis | Operator::Coalesce), sides) => {
                match self.evaluate(&sides[0])? {
                    left if left.is_true() || (matches!(operator, Operator::Coalesce) && !left.is_null()) => {
                        (&sides[0], left)
                    }
                    _ => return self.print(&sides[1], escapes),
                }
            }
            other => (other, self.evaluate(other)?),
        };
        let is_safe =
            matches!(source, Expression::String(_)) || matches!(source, Expression::Call(called, _) if called.is_safe);
        match value {
            Value::Array(_) => Err("a list or hash cannot be printed; use \"join\" or \"json_encode\"".into()),
            _ if is_safe || !escapes => self.write(&value.text()),
            _ => self.write(&html(&value)),
        }
    }

    fn write(&mut self, text: &str) -> Result<(), String> {
        fits(self.output.len() + text.len())?;
        self.output.push_str(text);
        self.spend(text.len() / BYTES_PER_STEP)
    }
}

/// A value as it is printed: escaped, unless it is markup.
pub(super) fn html(value: &Value) -> String {
    if matches!(value, Value::Markup(_) | Value::Attributes(_)) { value.text().into() } else { escape(&value.text()) }
}

/// Asked before making anything that may be many times the size of what it is made from.
pub(super) fn fits(bytes: usize) -> Result<(), String> {
    if bytes > MAX_BYTES { Err(format!("the output or a value grows past {MAX_BYTES} bytes")) } else { Ok(()) }
}
