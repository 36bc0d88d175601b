//! Builds the model from `entity_types/` and `types/`.

use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Bundle, Cardinality, EntityType, EntityTypeKeys, Family, Field, FieldDefault, FieldIds, KeyFields, Model};
use crate::config::{Configuration, Json, Label, Name, Place, Problems, Source, did_you_mean, merge};
use crate::data::{DataType, Violations};
use crate::field::{Constraint, FieldType, Uniqueness};
use crate::language::Languages;
use crate::plugin::{Discovery, Manager};

/// A file in `types/`.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct BundleKeys {
    label: Option<Label>,
    description: Option<Label>,
    /// Whether its entities can be translated.
    translatable: Option<bool>,
    /// Its own fields. An entry named after a base field changes that field for this bundle.
    fields: Json,
}

/// The keys that every field has. Its type's settings stand beside them.
#[derive(Deserialize, JsonSchema)]
struct FieldKeys {
    r#type: Name,
    label: Option<Label>,
    description: Option<Label>,
    #[serde(default)]
    required: bool,
    #[serde(default)]
    cardinality: Cardinality,
    #[serde(default)]
    translatable: bool,
    /// What a new entity starts with. A time can be `now`.
    #[serde(default)]
    default: Json,
    /// The settings of each constraint, by its id.
    #[serde(default)]
    constraints: Json,
    /// The name that the field had, whose values it keeps.
    renamed_from: Option<Name>,
}

const BUNDLE_KEYS: &[&str] = &["label", "description", "translatable", "fields"];
const FIELD_KEYS: &[&str] = &[
    "type",
    "label",
    "description",
    "required",
    "cardinality",
    "translatable",
    "default",
    "constraints",
    "renamed_from",
];
/// What a bundle cannot change of a base field, as all bundles share its type in the API.
const FIXED_KEYS: &[&str] = &["type", "cardinality", "target", "big"];
/// What every entity has besides its fields, and the words of filters and paths.
const RESERVED: &[&str] = &[
    "id",
    "label",
    "serial",
    "langcode",
    "entity_type",
    "bundle",
    "revision",
    "translations",
    "and",
    "or",
    "not",
    "is_null",
];

struct Compiler<'a> {
    field_types: Manager<dyn FieldType>,
    constraints: Manager<dyn Constraint>,
    /// The keys of a bundle's file that are read by features above the model.
    feature_keys: &'a [&'a str],
    ids_before: &'a FieldIds,
    ids: FieldIds,
    bundle_count: usize,
    problems: &'a mut Problems,
}

/// A field as written, and what its bundle knows of it.
struct WrittenField {
    document: Json,
    place: Place,
    is_base: bool,
}

impl Model {
    /// Gives a model even when there are problems, made of what was right, so that later checks can run.
    pub fn compile(
        configuration: &Configuration,
        languages: Languages,
        ids_before: &FieldIds,
        feature_keys: &[&str],
        discovery: &mut Discovery,
        problems: &mut Problems,
    ) -> Self {
        let definitions = discovery.manager::<EntityType>(&(), problems);
        let names: Vec<_> = definitions.definitions().map(|found| (found.id.clone(), found.label.clone())).collect();
        let mut compiler = Compiler {
            field_types: discovery.manager(&names[..], problems),
            constraints: discovery.manager(&(), problems),
            feature_keys,
            ids_before,
            ids: ids_before.successor(),
            bundle_count: 0,
            problems,
        };

        let mut files: IndexMap<&str, Vec<(&str, Source)>> =
            names.iter().map(|(id, _)| (id.as_str(), Vec::new())).collect();
        for (name, file) in configuration.folder("types") {
            let (entity_type, bundle) = name.split_once('.').unwrap_or((name, name));
            let fault = match (definitions.definition(entity_type), files.get_mut(entity_type)) {
                (Some(found), _) if found.details.bundles && !name.contains('.') => {
                    format!("name the file {entity_type}.BUNDLE.yml")
                }
                (Some(found), _) if !found.details.bundles && bundle != entity_type => {
                    format!("{entity_type} has no bundles; name the file {entity_type}.yml")
                }
                (_, Some(bundles)) if bundles.iter().any(|(id, _)| *id == bundle) => format!("{name} is defined twice"),
                (_, Some(bundles)) => {
                    bundles.push((bundle, file));
                    continue;
                }
                (_, None) => format!(
                    "unknown entity type {entity_type:?} in the file's name, which must be ENTITY_TYPE.BUNDLE.yml{}",
                    did_you_mean(entity_type, names.iter().map(|(id, _)| id))
                ),
            };
            compiler.problems.error(&file.place, fault);
        }

        let families = definitions.definitions().zip(files.into_values()).map(|(definition, mut files)| {
            let entity_type = Arc::new(EntityType::from(definition));
            compiler.problems.check(&entity_type.place, Name::checked(&entity_type.id));
            compiler.problems.check(&entity_type.place.key("short_name"), Name::checked(&entity_type.short_name));
            if !entity_type.has_bundles && files.is_empty() {
                files.push((&definition.id, Source::empty(entity_type.place.clone())));
            }
            let bundles =
                files.iter().filter_map(|(id, file)| compiler.bundle(&entity_type, &definition.details, id, file));
            let bundles = bundles.map(|bundle| (bundle.id.clone(), Arc::new(bundle))).collect();
            (entity_type.id.clone(), Family { entity_type, bundles })
        });
        let model = Self { languages, entity_types: families.collect(), field_ids: compiler.ids };
        model.check_targets(problems);
        model
    }

    fn check_targets(&self, problems: &mut Problems) {
        for field in self.bundles().flat_map(|bundle| bundle.fields()) {
            let Some(target) = &field.target else { continue };
            let Some(family) = self.entity_types.get(&target.entity_type) else {
                let hint = did_you_mean(&target.entity_type, self.entity_types.keys());
                problems
                    .error(&field.place.key("target"), format!("unknown entity type {:?}{hint}", target.entity_type));
                continue;
            };
            for unknown in target.bundles.iter().flatten().filter(|bundle| !family.bundles.contains_key(*bundle)) {
                let hint = did_you_mean(unknown, family.bundles.keys());
                problems.error(
                    &field.place.key("bundles"),
                    format!("{} has no bundle {unknown:?}{hint}", target.entity_type),
                );
            }
        }
    }
}

impl Compiler<'_> {
    fn bundle(
        &mut self,
        entity_type: &Arc<EntityType>,
        base: &EntityTypeKeys,
        id: &str,
        file: &Source,
    ) -> Option<Bundle> {
        let id = self.problems.check(&file.place, Name::checked(id))?;
        let (document, own) = file.partition(self.feature_keys, self.problems);
        let known = [BUNDLE_KEYS, self.feature_keys].concat();
        let keys: BundleKeys = Source { value: &own, place: file.place.clone(), siblings: &known }
            .decode(self.problems)
            .unwrap_or_default();
        let (label, description) = match entity_type.has_bundles {
            true => (Label::from_name(&id), None),
            false => (entity_type.label.clone(), entity_type.description.clone()),
        };
        let mut bundle = Bundle {
            entity_type: entity_type.clone(),
            index: self.bundle_count,
            label: keys.label.unwrap_or(label),
            description: keys.description.or(description),
            translatable: keys.translatable.unwrap_or(base.translatable),
            keys: KeyFields::default(),
            place: file.place.clone(),
            fields: IndexMap::new(),
            document,
            id,
        };
        self.bundle_count += 1;

        let base_fields = Source::new(&base.fields, entity_type.place.key("fields"));
        let written = self.written_fields(&base_fields, &Source::new(&keys.fields, file.place.key("fields")));
        for (name, field) in &written {
            if let Some(field) = self.field(&bundle, base, name, field) {
                self.check_rename(&field, &bundle, &written);
                bundle.fields.insert(field.name.clone(), Arc::new(field));
            }
        }
        let mut key = |role, name: &Option<Name>, fits| self.key_field(&bundle, &written, role, name.as_ref()?, fits);
        let is_time: fn(DataType) -> bool = |found| found == DataType::DateTime;
        bundle.keys = KeyFields {
            label: key("label", &base.keys.label, |found| found != DataType::Reference),
            published: key("published", &base.keys.published, |found| found == DataType::Boolean),
            owner: key("owner", &base.keys.owner, |found| found == DataType::Reference),
            created: key("created", &base.keys.created, is_time),
            changed: key("changed", &base.keys.changed, is_time),
        };
        Some(bundle)
    }

    /// The base fields with the bundle's changes to them, then the bundle's own. `name: string` is short for a type.
    fn written_fields<'s>(&mut self, base: &Source<'s>, own: &Source<'s>) -> IndexMap<&'s str, WrittenField> {
        let mut written: IndexMap<&str, WrittenField> = IndexMap::new();
        for (fields, is_base) in [(base, true), (own, false)] {
            for (name, Source { value, place, .. }) in fields.entries(self.problems) {
                let document = if value.is_string() { serde_json::json!({ "type": value }) } else { value.clone() };
                let Some(field) = written.get_mut(name) else {
                    written.insert(name, WrittenField { document, place, is_base });
                    continue;
                };
                match FIXED_KEYS.iter().find(|key| document.get(key).is_some_and(|new| *new != field.document[key])) {
                    Some(key) => self
                        .problems
                        .error(&place.key(key), format!("{name:?} is a base field, so its {key:?} cannot change")),
                    None if document.is_null() => {}
                    None => {
                        merge(&mut field.document, &document);
                        field.place = place;
                    }
                }
            }
        }
        written
    }

    fn field(&mut self, bundle: &Bundle, base: &EntityTypeKeys, name: &str, written: &WrittenField) -> Option<Field> {
        let WrittenField { document, place, is_base } = written;
        let is_key = |key: &Option<Name>| key.as_deref() == Some(name);
        let checked_name = self.problems.check(place, Name::checked(name));
        if RESERVED.contains(&name) && !(name == "label" && is_key(&base.keys.label)) {
            self.problems
                .error(place, format!("{name:?} cannot name a field, as every entity or filter already has it"));
        }
        let (keys, settings) = Source::new(document, place.clone()).partition(FIELD_KEYS, self.problems);
        let keys: FieldKeys = Source::new(&keys, place.clone()).decode(self.problems)?;
        let settings = Source { value: &settings, place: place.clone(), siblings: FIELD_KEYS };
        let field_type = self.field_types.create(&keys.r#type, &settings, self.problems)?;
        self.problems.check(place, field_type.check_settings());

        let item = field_type.item();
        let constraints =
            self.constraints(&Source::new(&keys.constraints, place.key("constraints")), item.main().data_type);
        let name = checked_name?;
        let owner = format!("{}.{}", bundle.entity_type.id, bundle.id);
        let id = self.ids.assign(self.ids_before, &owner, &name, keys.renamed_from.as_deref());
        let own_scope = if *is_base { format!("{}.{name}", bundle.entity_type.id) } else { id.0.to_string() };
        let uniqueness = constraints.iter().find_map(|constraint| constraint.uniqueness());
        let mut field = Field {
            id,
            renamed_from: keys.renamed_from,
            label: keys.label.unwrap_or_else(|| Label::from_name(&name)),
            description: keys.description,
            type_id: keys.r#type,
            target: field_type.target(),
            field_type,
            item,
            required: keys.required
                || [&base.keys.published, &base.keys.created, &base.keys.changed].into_iter().any(is_key),
            cardinality: keys.cardinality,
            translatable: keys.translatable && bundle.translatable,
            is_base: *is_base,
            read_only: is_key(&base.keys.changed),
            default: FieldDefault::Items(Vec::new()),
            constraints,
            uniqueness: uniqueness
                .map(|rule| Uniqueness { scope: rule.scope.or(Some(own_scope.as_str().into())), ..rule }),
            document: document.clone(),
            place: place.clone(),
            name,
        };
        field.default = match &keys.default {
            Json::Null if is_key(&base.keys.created) || is_key(&base.keys.changed) => FieldDefault::Now,
            Json::Null if is_key(&base.keys.published) => self.default(&field, &Json::Bool(true)),
            written => self.default(&field, written),
        };
        Some(field)
    }

    fn constraints(&mut self, written: &Source, data_type: DataType) -> Vec<Arc<dyn Constraint>> {
        let entries = written.entries(self.problems).into_iter().filter(|(_, settings)| *settings.value != false);
        let constraints = entries.filter_map(|(id, settings)| {
            let settings = if *settings.value == true { Source::empty(settings.place) } else { settings };
            let constraint = self.constraints.create(id, &settings, self.problems)?;
            if !constraint.applies_to(data_type) {
                self.problems.error(
                    &settings.place,
                    format!("the constraint {id:?}, as written, does not fit this field's type"),
                );
            }
            Some(constraint)
        });
        constraints.collect()
    }

    fn default(&mut self, field: &Field, written: &Json) -> FieldDefault {
        if *written == "now" && field.item.main().data_type == DataType::DateTime {
            return FieldDefault::Now;
        }
        let mut violations = Violations::default();
        let items = field.parse(written, &mut violations);
        if !violations.is_empty() {
            self.problems.error(&field.place.key("default"), violations);
        }
        FieldDefault::Items(items)
    }

    /// Two fields must not share one field's values.
    fn check_rename(&mut self, field: &Field, bundle: &Bundle, written: &IndexMap<&str, WrittenField>) {
        let Some(former) = &field.renamed_from else { return };
        let place = field.place.key("renamed_from");
        if written.contains_key(former.as_str()) {
            self.problems.error(
                &place,
                format!("the field {former:?} still exists; apply the rename before using its name again"),
            );
        } else if let Some(other) = bundle.fields().find(|other| other.renamed_from == field.renamed_from) {
            self.problems.error(&place, format!("{:?} is already renamed from {former:?}", other.name));
        }
    }

    fn key_field(
        &mut self,
        bundle: &Bundle,
        written: &IndexMap<&str, WrittenField>,
        role: &str,
        name: &Name,
        fits: fn(DataType) -> bool,
    ) -> Option<Arc<Field>> {
        let place = bundle.entity_type.place.key("keys").key(role);
        if !written.get(name.as_str()).is_some_and(|field| field.is_base) {
            let base_fields = written.iter().filter(|(_, field)| field.is_base).map(|(name, _)| name);
            self.problems.error(&place, format!("there is no base field {name:?}{}", did_you_mean(name, base_fields)));
        }
        let field = bundle.field(name)?;
        if field.is_multiple() || !fits(field.item.main().data_type) {
            self.problems
                .error(&place, format!("the field {name:?} has the wrong type or cardinality to be the {role:?} key"));
        }
        Some(field.clone())
    }
}
