//! Prints for people or, with `--json`, for programs.

use std::fmt::Display;
use std::io::Write;

use quoin_domain::config::{Problems, Severity};
use serde::Serialize;
use serde_json::json;

use crate::runtime::Refusal;

#[derive(Clone, Copy)]
pub(super) struct Output {
    pub json: bool,
}

impl Output {
    /// A command's result, on standard output. As JSON it is one line.
    pub fn result(self, for_people: impl Display, for_programs: impl Serialize) {
        let text =
            if self.json { serde_json::to_string(&for_programs).unwrap_or_default() } else { for_people.to_string() };
        // A reader that has had enough, such as `head`, is no failure.
        writeln!(std::io::stdout(), "{text}").ok();
    }

    /// Anything else that a person should know, on standard error.
    pub fn note(self, text: impl Display) {
        writeln!(std::io::stderr(), "{text}").ok();
    }

    pub fn warnings(self, warnings: &Problems) {
        const MOST: usize = 10;
        warnings.iter().take(MOST).for_each(|warning| self.note(warning));
        if warnings.iter().nth(MOST).is_some() {
            self.note("\"quoin check\" lists more warnings.");
        }
    }

    /// The error that a command ends with.
    pub fn failure(self, error: &anyhow::Error) {
        if !self.json {
            return self.explain(error);
        }
        let problems = error.downcast_ref::<Problems>().cloned().unwrap_or_default();
        let mut report = json!({ "error": summary(error), "problems": problems });
        if let Some(refusal) = error.downcast_ref::<Refusal>() {
            report["plan"] = json!(refusal.plan);
        }
        self.result("", report);
    }

    /// Tells a person of an error.
    pub fn explain(self, error: &anyhow::Error) {
        error.downcast_ref::<Problems>().into_iter().for_each(|problems| self.note(problems));
        self.note(format_args!("error: {}", summary(error)));
    }
}

fn summary(error: &anyhow::Error) -> String {
    let Some(problems) = error.downcast_ref::<Problems>() else { return format!("{error:#}").trim_end().to_owned() };
    let errors = problems.iter().filter(|problem| problem.severity == Severity::Error);
    format!("the site has {}", counted(errors.count(), "error"))
}

/// "1 line", "2 lines".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
