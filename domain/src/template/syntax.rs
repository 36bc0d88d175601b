//! A parsed template.

use std::sync::Arc;

use super::builtins::Builtin;
use super::operators::Operator;

#[derive(Debug)]
pub(super) struct Statement {
    pub line: usize,
    pub kind: Kind,
}

#[derive(Debug)]
pub(super) enum Kind {
    Text(String),
    Print { value: Expression, escapes: bool },
    If { branches: Vec<(Expression, Vec<Statement>)>, otherwise: Vec<Statement> },
    For(Loop),
    Set(Vec<(String, Expression)>),
    With { variables: Option<Expression>, only: bool, body: Vec<Statement> },
    Do(Expression),
    Group(Vec<Statement>),
}

#[derive(Debug)]
pub(super) struct Loop {
    pub key: Option<String>,
    pub item: String,
    pub over: Expression,
    pub body: Vec<Statement>,
    pub otherwise: Vec<Statement>,
}

#[derive(Debug)]
pub(super) enum Expression {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(String),
    Variable(String),
    Array(Vec<Entry>),
    /// What some statements print, as markup.
    Capture(Vec<Statement>),
    Not(Box<Self>),
    Binary(Operator, Box<[Self; 2]>),
    /// `a ? b : c`
    Choice(Box<[Self; 3]>),
    /// `a.b` and `a[b]`
    Member(Box<[Self; 2]>),
    Method {
        object: Box<Self>,
        name: String,
        arguments: Vec<Self>,
    },
    /// A filter, test or function. The subject of the first two is their first argument.
    Call(&'static Builtin, Vec<Self>),
    Defined(Box<Self>),
    Arrow(Arc<Arrow>),
}

#[derive(Debug)]
pub(super) enum Entry {
    Item(Expression),
    Pair(Expression, Expression),
    Spread(Expression),
}

#[derive(Debug)]
pub(super) struct Arrow {
    pub parameters: Vec<String>,
    pub body: Expression,
}

impl Expression {
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { Self::Not(Box::new(self)) } else { self }
    }
}
