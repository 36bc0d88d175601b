//! Normalises an operation, so that an object of any type meets each response key once, in the order of the spec.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use apollo_compiler::ast::{DirectiveList, Value as Literal};
use apollo_compiler::executable::{Field, Selection, SelectionSet};
use apollo_compiler::{Name, Node};
use async_graphql::{ServerError, Value, Variables};

use super::document::Prepared;
use super::introspection;
use super::limits::Limits;
use super::types::Types;

/// How many times, on average, a selection may be matched against an object type.
const MATCHES_PER_SELECTION: usize = 100;

/// An operation without fragments, directives or repeated fields.
pub(super) struct Plan {
    pub root: Set,
    /// Sets and errors refer to a step by its index here.
    pub steps: Vec<Step>,
    /// Whether any set needs the filler.
    pub padded: bool,
    /// A response key that no client can write. The executor turns an object without keys into null.
    pub filler: async_graphql::Name,
    /// An estimate of the memory that this holds.
    pub bytes: usize,
}

/// One field to resolve, standing for all that were merged into it.
pub(super) struct Step {
    pub key: async_graphql::Name,
    pub name: async_graphql::Name,
    pub field: Node<Field>,
    pub parent: Option<usize>,
    pub children: Set,
}

#[derive(Default)]
pub(super) struct Set {
    pub groups: Vec<Group>,
    /// The number of object types that the value can have.
    pub width: usize,
    /// Whether some of those types have no step.
    pub padded: bool,
}

/// Neighbouring steps that apply to the same object types.
pub(super) struct Group {
    pub objects: Objects,
    /// Type conditions that match each of those objects once; none if the steps apply to all.
    pub conditions: Vec<async_graphql::Name>,
    pub steps: Vec<usize>,
}

/// Ascending indexes into the object types that a set's value can have.
type Objects = Arc<[usize]>;

impl Plan {
    /// Of the variables, only the document's switches matter.
    pub fn new(types: &Types, limits: Limits, prepared: &Prepared, variables: &Variables) -> Result<Self, ServerError> {
        let mut planner = Planner { types, limits, prepared, variables, steps: Vec::new(), matches: 0 };
        let root = planner.set(&[&prepared.operation.selection_set], None)?;
        let Planner { steps, matches, .. } = planner;
        let padded = root.padded || steps.iter().any(|step| step.children.padded);
        let bytes = prepared.bytes + 2 * size_of::<Step>() * steps.len() + size_of::<usize>() * matches;
        Ok(Self { root, steps, padded, filler: async_graphql::Name::new("-"), bytes })
    }

    pub fn root_steps(&self) -> impl Iterator<Item = &Step> {
        self.root.groups.iter().flat_map(|group| &group.steps).map(|&index| &self.steps[index])
    }
}

impl Step {
    pub fn is_introspection(&self) -> bool {
        self.parent.is_none() && introspection::starts_at(&self.name)
    }
}

pub(super) fn is_on(variables: &Variables, switch: &str) -> bool {
    matches!(variables.get(switch), Some(Value::Boolean(true)))
}

/// A field as the document has it, with the object types that its fragments leave.
struct Occurrence<'a> {
    field: &'a Node<Field>,
    objects: Objects,
}

/// Occurrences of one response key that become one step for these object types.
struct Merge {
    occurrences: Vec<usize>,
    objects: Objects,
}

struct Planner<'a> {
    types: &'a Types,
    limits: Limits,
    prepared: &'a Prepared,
    variables: &'a Variables,
    steps: Vec<Step>,
    matches: usize,
}

impl<'a> Planner<'a> {
    fn set(&mut self, sources: &[&'a SelectionSet], parent: Option<usize>) -> Result<Set, ServerError> {
        let Some(first) = sources.first().filter(|first| !first.selections.is_empty()) else {
            return Ok(Set::default());
        };
        let possible = self.types.objects(&first.ty);
        self.spend(possible.len())?;
        let all = (0..possible.len()).collect();
        let mut occurrences = Vec::new();
        for source in sources {
            self.collect(source, &possible, &all, &mut occurrences)?;
        }

        let mut groups: Vec<Group> = Vec::new();
        for merge in self.merge(&occurrences)? {
            let fields: Vec<_> = merge.occurrences.iter().map(|&index| occurrences[index].field).collect();
            let step = self.step(&fields, parent)?;
            match groups.last_mut() {
                Some(group) if group.objects == merge.objects => group.steps.push(step),
                _ => {
                    let conditions = self.conditions(&possible, &merge.objects)?;
                    groups.push(Group { objects: merge.objects, conditions, steps: vec![step] });
                }
            }
        }
        let mut covered = vec![false; possible.len()];
        groups.iter().flat_map(|group| &*group.objects).for_each(|&object| covered[object] = true);
        Ok(Set { groups, width: possible.len(), padded: covered.contains(&false) })
    }

    fn step(&mut self, fields: &[&'a Node<Field>], parent: Option<usize>) -> Result<usize, ServerError> {
        let (index, field) = (self.steps.len(), fields[0]);
        if index >= self.limits.selections {
            return Err(self.limits.too_many_selections());
        }
        self.steps.push(Step {
            key: async_graphql::Name::new(field.response_key()),
            name: async_graphql::Name::new(&field.name),
            field: field.clone(),
            parent,
            children: Set::default(),
        });
        let sources: Vec<_> = fields.iter().map(|field| &field.selection_set).collect();
        self.steps[index].children = self.set(&sources, Some(index))?;
        Ok(index)
    }

    /// The spec's `CollectFields`, for all object types at once.
    fn collect(
        &mut self,
        source: &'a SelectionSet,
        possible: &[&Name],
        objects: &Objects,
        found: &mut Vec<Occurrence<'a>>,
    ) -> Result<(), ServerError> {
        self.spend(objects.len() + source.selections.len())?;
        let objects: Objects =
            objects.iter().copied().filter(|&object| self.types.is_a(possible[object], &source.ty)).collect();
        if objects.is_empty() {
            return Ok(());
        }
        for selection in &source.selections {
            match selection {
                _ if self.skips(selection.directives()) => {}
                Selection::Field(field) => found.push(Occurrence { field, objects: Arc::clone(&objects) }),
                Selection::InlineFragment(inline) => self.collect(&inline.selection_set, possible, &objects, found)?,
                Selection::FragmentSpread(spread) => {
                    if let Some(fragment) = spread.fragment_def(&self.prepared.document) {
                        self.collect(&fragment.selection_set, possible, &objects, found)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn skips(&self, directives: &DirectiveList) -> bool {
        let condition = |name| {
            Some(match &**directives.get(name)?.specified_argument_by_name("if")? {
                Literal::Variable(switch) => is_on(self.variables, switch),
                literal => *literal == Literal::Boolean(true),
            })
        };
        condition("skip") == Some(true) || condition("include") == Some(false)
    }

    /// Object types that meet the same occurrences of a key share a merge, which stands where the first of them stood.
    fn merge(&mut self, occurrences: &[Occurrence]) -> Result<Vec<Merge>, ServerError> {
        let mut met: HashMap<&Name, BTreeMap<usize, Vec<usize>>> = HashMap::new();
        for (index, Occurrence { field, objects }) in occurrences.iter().enumerate() {
            self.spend(objects.len())?;
            let by_object = met.entry(field.response_key()).or_default();
            objects.iter().for_each(|&object| by_object.entry(object).or_default().push(index));
        }
        let mut merges: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for (object, occurrences) in met.into_values().flatten() {
            merges.entry(occurrences).or_default().push(object);
        }
        Ok(merges.into_iter().map(|(occurrences, objects)| Merge { occurrences, objects: objects.into() }).collect())
    }

    /// The executor matches an object's own name and its interfaces, but not its unions.
    fn conditions(&mut self, possible: &[&Name], objects: &[usize]) -> Result<Vec<async_graphql::Name>, ServerError> {
        if objects.len() == possible.len() {
            return Ok(Vec::new());
        }
        if let [first, _, ..] = *objects
            && let Some(object) = self.types.schema.get_object(possible[first])
        {
            for interface in &object.implements_interfaces {
                self.spend(possible.len())?;
                let matched = (0..possible.len()).filter(|&index| self.types.is_a(possible[index], interface));
                if matched.eq(objects.iter().copied()) {
                    return Ok(vec![async_graphql::Name::new(&interface.name)]);
                }
            }
        }
        Ok(objects.iter().map(|&object| async_graphql::Name::new(possible[object])).collect())
    }

    fn spend(&mut self, matches: usize) -> Result<(), ServerError> {
        self.matches += matches;
        if self.matches / MATCHES_PER_SELECTION > self.limits.selections {
            return Err(self.limits.too_many_selections());
        }
        Ok(())
    }
}
