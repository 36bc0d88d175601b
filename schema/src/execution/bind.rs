//! Joins a plan with a request's variables: writes the document that the executor runs, and counts what it costs.

use std::collections::HashMap;

use apollo_compiler::ast::Value as Literal;
use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, Field, InlineFragment, OperationDefinition, OperationType, Selection,
    SelectionSet, TypeCondition,
};
use async_graphql::{Name, Pos, Positioned, ServerError, Value, Variables};

use super::document::Prepared;
use super::limits::{Limits, exceeded};
use super::plan::{Plan, Set, Step};
use super::types::Types;
use super::{coerce, event_field};

/// Arguments that say how many items a field returns.
const PAGE_ARGUMENTS: [&str; 3] = ["first", "last", "limit"];
/// The lists that hold those items, when the field itself is not one.
const PAGE_LISTS: [&str; 3] = ["nodes", "edges", "hits"];
/// The assumed length of a page of unknown size, of any other list, and of introspection's list of types.
const PAGE_LENGTH: usize = 20;
const LIST_LENGTH: usize = 5;
const TYPES_LENGTH: usize = 50;

/// Arguments are copied whenever their field runs, so this many bytes of them cost as much as a field.
const ARGUMENT_BYTES_PER_COST: usize = 1024;
/// The memory that all arguments may take, however often a variable or a fragment repeats them.
const MAX_ARGUMENT_BYTES: usize = 64 << 20;

/// A field's position in the document holds the index of its step, which is how an error finds its way back.
pub(super) fn document(
    types: &Types,
    limits: Limits,
    prepared: &Prepared,
    plan: &Plan,
    variables: &Variables,
) -> Result<ExecutableDocument, ServerError> {
    let mut binder = Binder { types, limits, prepared, plan, variables, fields: 0, argument_bytes: 0 };
    let (selection_set, cost) = binder.set(&plan.root, false)?;
    if cost > limits.cost {
        return Err(exceeded(format_args!("the query has a cost of {cost}"), limits.cost));
    }
    let ty = if prepared.is_mutation() { OperationType::Mutation } else { OperationType::Query };
    let operation = OperationDefinition { ty, variable_definitions: Vec::new(), directives: Vec::new(), selection_set };
    Ok(ExecutableDocument { operations: DocumentOperations::Single(unplaced(operation)), fragments: HashMap::new() })
}

/// The index of the step that the executor reports an error at.
pub(super) fn step_at(position: Pos) -> Option<usize> {
    position.line.checked_sub(1)
}

struct Binder<'a> {
    types: &'a Types,
    limits: Limits,
    prepared: &'a Prepared,
    plan: &'a Plan,
    variables: &'a Variables,
    fields: usize,
    argument_bytes: usize,
}

impl Binder<'_> {
    /// A set costs as much as it does for its dearest object type.
    fn set(&mut self, set: &Set, in_page: bool) -> Result<(Positioned<SelectionSet>, usize), ServerError> {
        let mut items = Vec::new();
        let (mut shared_cost, mut own_costs) = (0_usize, Vec::new());
        for group in &set.groups {
            if group.conditions.is_empty() {
                shared_cost = shared_cost.saturating_add(self.steps(&group.steps, in_page, &mut items)?);
                continue;
            }
            let mut cost = 0;
            for condition in &group.conditions {
                let mut fields = Vec::new();
                cost = self.steps(&group.steps, in_page, &mut fields)?;
                items.push(fragment(condition, fields));
            }
            own_costs.resize(set.width, 0);
            group.objects.iter().for_each(|&object| own_costs[object] = cost.saturating_add(own_costs[object]));
        }
        if set.padded {
            let filler = field(&self.plan.filler, &Name::new("__typename"));
            items.push(unplaced(Selection::Field(unplaced(filler))));
        }
        let cost = shared_cost.saturating_add(own_costs.into_iter().max().unwrap_or(0));
        Ok((unplaced(SelectionSet { items }), cost))
    }

    fn steps(
        &mut self,
        indexes: &[usize],
        in_page: bool,
        items: &mut Vec<Positioned<Selection>>,
    ) -> Result<usize, ServerError> {
        items.reserve(indexes.len());
        let mut total = 0_usize;
        for &index in indexes {
            let step = &self.plan.steps[index];
            let (field, cost) = self.step(step, in_page)?;
            total = total.saturating_add(cost);
            if !step.is_introspection() {
                items.push(unplaced(Selection::Field(Positioned::new(field, Pos { line: index + 1, column: 0 }))));
            }
        }
        Ok(total)
    }

    fn step(&mut self, step: &Step, in_page: bool) -> Result<(Field, usize), ServerError> {
        let arguments = coerce::arguments(self.types, self.prepared, &step.field, self.variables)?;
        let bytes = arguments.iter().map(|(_, value)| weigh(value)).sum::<usize>();
        self.spend(bytes)?;

        let page = page_length(step, &arguments);
        let (selection_set, children) = self.set(&step.children, page.is_some() && !step.field.ty().is_list())?;
        let repeats = page.unwrap_or_else(|| list_length(step, in_page));
        let cost = children.saturating_mul(repeats).saturating_add(1 + bytes / ARGUMENT_BYTES_PER_COST);

        let arguments = arguments.into_iter().map(|(name, value)| (unplaced(name), unplaced(value.into_value())));
        let field = match step.parent {
            None if self.prepared.is_subscription() => field(&step.key, &Name::new(event_field(&step.name))),
            _ => field(&step.key, &step.name),
        };
        Ok((Field { arguments: arguments.collect(), selection_set, ..field }, cost))
    }

    fn spend(&mut self, argument_bytes: usize) -> Result<(), ServerError> {
        self.fields += 1;
        self.argument_bytes += argument_bytes;
        if self.fields > self.limits.selections {
            return Err(self.limits.too_many_selections());
        }
        if self.argument_bytes > MAX_ARGUMENT_BYTES {
            return Err(exceeded("the arguments of all fields take too many bytes", MAX_ARGUMENT_BYTES));
        }
        Ok(())
    }
}

/// How many items a paged field is asked for. An empty page counts as one item, since its total is still resolved.
fn page_length(step: &Step, arguments: &[(Name, Value)]) -> Option<usize> {
    let declared = step.field.definition.arguments.iter().filter(|it| PAGE_ARGUMENTS.contains(&it.name.as_str()));
    declared.clone().next()?;
    let given = arguments.iter().filter_map(|(name, value)| match value {
        Value::Number(number) if PAGE_ARGUMENTS.contains(&name.as_str()) => number.as_i64(),
        _ => None,
    });
    let defaults = declared.filter_map(|it| it.default_value.as_deref().and_then(Literal::to_i32)).map(i64::from);
    let length = given.max().or_else(|| defaults.max());
    Some(length.map_or(PAGE_LENGTH, |length| usize::try_from(length).unwrap_or(0).max(1)))
}

fn list_length(step: &Step, in_page: bool) -> usize {
    if !step.field.ty().is_list() || in_page && PAGE_LISTS.contains(&step.name.as_str()) {
        1
    } else if step.name == "types" && step.field.ty().inner_named_type() == "__Type" {
        TYPES_LENGTH
    } else {
        LIST_LENGTH
    }
}

fn weigh(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::String(text) => text.len(),
            Value::List(items) => items.iter().map(weigh).sum(),
            Value::Object(fields) => fields.iter().map(|(name, value)| name.len() + weigh(value)).sum(),
            _ => 0,
        }
}

fn field(key: &Name, name: &Name) -> Field {
    Field {
        alias: (key != name).then(|| unplaced(key.clone())),
        name: unplaced(name.clone()),
        arguments: Vec::new(),
        directives: Vec::new(),
        selection_set: Positioned::default(),
    }
}

fn fragment(condition: &Name, items: Vec<Positioned<Selection>>) -> Positioned<Selection> {
    unplaced(Selection::InlineFragment(unplaced(InlineFragment {
        type_condition: Some(unplaced(TypeCondition { on: unplaced(condition.clone()) })),
        directives: Vec::new(),
        selection_set: unplaced(SelectionSet { items }),
    })))
}

fn unplaced<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}
