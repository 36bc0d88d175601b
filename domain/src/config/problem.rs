//! What is wrong with a site's configuration, and where.

use std::fmt;

use serde::Serialize;
use smol_str::SmolStr;

/// One step from a map or a list to something inside it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(untagged)]
pub enum Key {
    Name(SmolStr),
    Index(usize),
}

/// A file, and the keys that lead to a value in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: SmolStr,
    pub keys: Vec<Key>,
}

impl Place {
    pub fn file(file: &str) -> Self {
        Self { file: file.into(), keys: Vec::new() }
    }

    pub fn key(&self, name: &str) -> Self {
        self.join([Key::Name(name.into())])
    }

    pub fn index(&self, index: usize) -> Self {
        self.join([Key::Index(index)])
    }

    pub fn join(&self, keys: impl IntoIterator<Item = Key>) -> Self {
        Self { file: self.file.clone(), keys: self.keys.iter().cloned().chain(keys).collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The site cannot run.
    Error,
    /// The site runs, though perhaps without the thing at fault.
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Problem {
    pub severity: Severity,
    #[serde(flatten)]
    pub place: Place,
    /// Known only to whoever read the file.
    pub line: Option<usize>,
    pub message: String,
}

/// Every problem found so far. Checks add to it and go on, so that one run reports them all.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub struct Problems(Vec<Problem>);

impl Problems {
    pub fn error(&mut self, place: &Place, message: impl fmt::Display) {
        self.push(Problem {
            severity: Severity::Error,
            place: place.clone(),
            line: None,
            message: message.to_string(),
        });
    }

    pub fn warn(&mut self, place: &Place, message: impl fmt::Display) {
        self.leniently(|problems| problems.error(place, message));
    }

    pub fn push(&mut self, problem: Problem) {
        // A base field is compiled once for each bundle, but its fault is one fault.
        if !self.0.contains(&problem) {
            self.0.push(problem);
        }
    }

    /// The value, or else nothing and an error at `place`.
    pub fn check<T>(&mut self, place: &Place, result: Result<T, impl fmt::Display>) -> Option<T> {
        result.map_err(|message| self.error(place, message)).ok()
    }

    /// Runs a check whose errors count only as warnings.
    pub fn leniently<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let mut found = Self::default();
        let result = check(&mut found);
        self.extend(found.into_iter().map(|problem| Problem { severity: Severity::Warning, ..problem }));
        result
    }

    /// Gives each problem its line, and sorts them as they stand in the files.
    pub fn locate(&mut self, line_of: impl Fn(&Place) -> Option<usize>) {
        for problem in &mut self.0 {
            problem.line = problem.line.or_else(|| line_of(&problem.place));
        }
        self.0.sort_by(|a, b| (&a.place.file, a.line).cmp(&(&b.place.file, b.line)));
    }

    pub fn has_errors(&self) -> bool {
        self.iter().any(|problem| problem.severity == Severity::Error)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.0.iter()
    }
}

impl Extend<Problem> for Problems {
    fn extend<I: IntoIterator<Item = Problem>>(&mut self, problems: I) {
        problems.into_iter().for_each(|problem| self.push(problem));
    }
}

impl IntoIterator for Problems {
    type Item = Problem;
    type IntoIter = std::vec::IntoIter<Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Index(index) => index.fmt(f),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.place.file)?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        if self.severity == Severity::Warning {
            write!(f, ": warning")?;
        }
        for (depth, key) in self.place.keys.iter().enumerate() {
            write!(f, "{}{key}", if depth == 0 { ": " } else { "." })?;
        }
        write!(f, ": {}", self.message)
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Problems {}
