//! The ways from an entity to others besides its own fields: reverse references, trees, and a field's choices.

use std::sync::Arc;

use quoin_domain::config::Json;
use quoin_domain::content::{Intent, Save, View};
use quoin_domain::model::{Bundle, Model};

use super::{Family, connection, load, names, types_of};
use crate::define::{Call, Fault, Member, Output, Parent, Schema};

/// How many entities a tree gives if it is asked for no number.
const TREE_SIZE: usize = 1000;

pub(super) fn add(schema: &mut Schema, model: &Arc<Model>) {
    add_options(schema);
    let members = [
        Member::read("depth", "Int!", "0 at the top.", |(depth, _): &(usize, View)| *depth),
        Member::read("entity", "Entity!", "", |(_, view): &(usize, View)| view.clone()),
    ];
    schema.object("TreeEntry", "An entity in a tree.", members);
    for entity_type in model.entity_types().filter(|entity_type| !entity_type.internal && !entity_type.embedded) {
        let whole = Family::of(model, entity_type);
        for bundle in &whole.bundles {
            schema.for_place(&bundle.place, |schema| add_reverse(schema, &Family::of_one(model, bundle)));
        }
        if entity_type.has_bundles && !whole.bundles.is_empty() {
            add_reverse(schema, &whole);
        }
        if let Some(first) = whole.bundles.first().filter(|bundle| bundle.keys.parent.is_some()) {
            add_tree(schema, &if entity_type.has_bundles { whole.clone() } else { Family::of_one(model, first) });
        }
    }
}

/// Gives `referencingNodeArticles` to each type that articles can refer to, and `referencingNodes` to interfaces too.
fn add_reverse(schema: &mut Schema, source: &Family) {
    let model = &source.model;
    let many = names::many(&source.name);
    let name = format!("referencing{}{}", many[..1].to_uppercase(), &many[1..]);
    let description = format!("{} that refers to this, also from within paragraphs.", source.label);
    let member = Member::fetch_for(
        source.clone(),
        &name,
        &format!("{}Connection", source.name),
        &description,
        |call, source| {
            Box::pin(async move {
                let target = call.parent::<View>()?;
                let list = connection::list(call, source, &target.lens)?;
                connection::connect(call, call.reader().referring(list, &source.bundles, target, call.text("field"))?)
                    .await
            })
        },
    );
    let member = member.argument("field", "String", "Only through fields with this machine name.");
    let member = member.arguments(connection::list_arguments(&source.name));

    for entity_type in model.entity_types().filter(|entity_type| !entity_type.embedded && !entity_type.internal) {
        let fields = source
            .bundles
            .iter()
            .flat_map(|bundle| model.references_to(bundle, &entity_type.id, |field| !field.write_only));
        let targets: Vec<_> = fields.filter_map(|field| field.target.as_ref()).collect();
        let allowed = model
            .bundles_of(&entity_type.id)
            .filter(|bundle| targets.iter().any(|target| target.allows(&entity_type.id, &bundle.id)));
        let type_names = match source.is_interface && !targets.is_empty() {
            true => types_of(model, entity_type),
            false => allowed.map(|bundle| names::object(bundle)).collect(),
        };
        type_names.iter().for_each(|type_name| schema.extend(type_name, [member.clone()]));
    }
}

fn add_tree(schema: &mut Schema, family: &Family) {
    let Family { name, type_name, model, bundles, .. } = family;
    let ancestors = Member::fetch_for(
        family.clone(),
        "ancestors",
        &format!("[{type_name}!]"),
        "Its parent first.",
        |call, family| {
            Box::pin(async move {
                let ancestors = call.reader().ancestors(call.parent()?).await?;
                Ok(ancestors.into_iter().map(|view| family.output(call, view)).collect::<Vec<_>>())
            })
        },
    );
    let children = Member::fetch("children", &format!("{name}Connection"), "By weight, then label.", |call| {
        Box::pin(async move { connection::connect(call, call.reader().children(call.parent()?)?).await })
    });
    let members = [ancestors, children.arguments(connection::list_arguments(name).into_iter().take(4))];
    types_of(model, &bundles[0].entity_type).iter().for_each(|type_name| schema.extend(type_name, members.clone()));

    for bundle in bundles {
        let (name, description) =
            (names::one(&names::object(bundle)) + "Tree", format!("{}: each entity after its parent.", bundle.label));
        let member = Member::fetch_for(bundle.clone(), &name, "[TreeEntry!]", &description, |call, bundle| {
            Box::pin(tree(call, bundle))
        });
        let member =
            member.argument("root", "ID", "Only what is below this.").argument("levels", "Int", "By default, all.");
        schema.query(member.argument("limit", "Int", "By default, 1,000.").arguments(load::lens_arguments()));
    }
}

async fn tree(call: &Call<'_>, bundle: &Arc<Bundle>) -> Result<Vec<Parent<(usize, View)>>, Fault> {
    let (root, levels) = (call.parsed("root")?, call.parsed("levels")?.unwrap_or(usize::MAX));
    let tree = call.reader().tree(bundle, root, levels, &load::lens(call)?).await?;
    Ok(tree.into_iter().take(call.parsed("limit")?.unwrap_or(TREE_SIZE)).map(Parent).collect())
}

fn add_options(schema: &mut Schema) {
    connection::add_connection(schema, "Entity", "Entity", |call, view| view.output(&call.0));
    let description = "What a reference field can take, for someone who may edit it.";
    let options = Member::fetch("referenceOptions", "EntityConnection", description, |call| {
        Box::pin(async move {
            let save = Save {
                bundle: call.required("type")?,
                intent: Intent::CreateOrUpdate,
                id: call.parsed("id")?,
                langcode: call.parsed("langcode")?,
                values: if let Json::Object(values) = call.json("values", "JSON") {
                    values
                } else {
                    Default::default()
                },
                ..Save::default()
            };
            let (save, field, text) =
                (&save, call.text("field").unwrap_or_default(), call.text("match").unwrap_or_default());
            let list = call.session().edit(|editor| async move { editor.candidates(save, field, text).await }).await?;
            connection::connect(call, list).await
        })
    });
    let options = options
        .argument("type", "String!", "The host's type, such as `node.article`.")
        .argument("field", "String!", "The field's machine name.")
        .argument("match", "String", "Only labels that contain this.")
        .argument("id", "ID", "The host, if it exists.")
        .argument("values", "JSON", "The host's unsaved values, by machine name.")
        .argument("langcode", "String", "");
    schema.query(options.arguments(connection::list_arguments("Entity").into_iter().take(4)));
}
