//! The types of what a search finds.

use quoin_domain::data::Value;
use quoin_domain::search::{Facet, FacetValue, Highlight, Hit, Results};

use super::decoded;
use crate::define::{Member, Parent, Schema};

pub(super) fn add(schema: &mut Schema) {
    add_facets(schema);
    add_hits(schema);
    let members = [
        Member::read("total", "Int!", "How many hits there are, on all pages.", |results: &Results| results.total),
        Member::read("hits", "[SearchHit!]!", "", |results: &Results| parents(&results.hits)),
        Member::read("facets", "[SearchFacet!]!", "", |results: &Results| parents(&results.facets)),
        Member::read("didYouMean", "String", "The query with its unknown words corrected.", |results: &Results| {
            results.did_you_mean.clone()
        }),
        Member::read("completions", "[String!]!", "Up to 10 ways to finish the last word.", |results: &Results| {
            results.completions.clone()
        }),
    ];
    schema.object("SearchResults", "One page of what a search found.", members);
}

fn add_hits(schema: &mut Schema) {
    let members = [
        Member::read("field", "String!", "", |highlight: &Highlight| highlight.field.clone()),
        Member::read("values", "[Html!]!", "", |highlight: &Highlight| highlight.values.clone()),
    ];
    schema.object(
        "SearchHighlight",
        "The values of a field that hold a match, whole, with the matches marked.",
        members,
    );
    let highlights = Member::fetch("highlights", "[SearchHighlight!]", "If the index has `highlight`.", |call| {
        Box::pin(async move {
            let fields: Vec<String> = decoded(call, "fields", "String")?;
            Ok(parents(&call.parent::<Hit>()?.highlights(&fields, call.reader()).await?))
        })
    });
    let members = [
        Member::read("score", "Float!", "Comparable only within one search.", |hit: &Hit| hit.score),
        Member::fetch("excerpt", "Html", "Text around the matches, if the index has `highlight`.", |call| {
            Box::pin(async move { Ok(call.parent::<Hit>()?.excerpt(call.reader()).await?) })
        }),
        highlights.argument("fields", "[String!]", "By default, all text fields."),
        Member::read("entity", "Entity!", "In the translation that matched.", |hit: &Hit| hit.view.clone()),
    ];
    schema.object("SearchHit", "An entity that a search found.", members);
}

fn add_facets(schema: &mut Schema) {
    let printed = |value: Option<&Value>| value.map(Value::to_string);
    let members = [
        Member::read("value", "String!", "", |counted: &FacetValue| counted.value.clone()),
        Member::read("count", "Int!", "How many hits have it, on all pages.", |counted: &FacetValue| counted.count),
        Member::read("selected", "Boolean!", "Whether the filter asks for it.", |counted: &FacetValue| {
            counted.is_selected
        }),
        Member::read("gte", "String", "Where a range or an interval begins.", move |counted: &FacetValue| {
            printed(counted.gte.as_ref())
        }),
        Member::read("lt", "String", "The first value outside it.", move |counted: &FacetValue| {
            printed(counted.lt.as_ref())
        }),
        Member::fetch("entity", "Entity", "The entity whose id the value is.", |call| {
            Box::pin(async move { Ok(call.parent::<FacetValue>()?.entity(call.reader()).await?) })
        }),
        Member::fetch("parent", "String", "The value that is above this one in its tree.", |call| {
            Box::pin(async move {
                Ok(call.parent::<FacetValue>()?.parent(call.reader()).await?.map(|parent| parent.entity.id))
            })
        }),
    ];
    schema.object("SearchFacetValue", "A value, a range or an interval, with the number of its hits.", members);
    let order = "Values come most frequent first, ranges as asked for, and intervals earliest first.";
    let members = [
        Member::read("field", "String!", "", |facet: &Facet| facet.field.clone()),
        Member::read("values", "[SearchFacetValue!]!", order, |facet: &Facet| parents(&facet.values)),
        Member::read("min", "String", "The least value.", move |facet: &Facet| {
            printed(facet.extremes.as_ref().map(|(least, _)| least))
        }),
        Member::read("max", "String", "The greatest value.", move |facet: &Facet| {
            printed(facet.extremes.as_ref().map(|(_, greatest)| greatest))
        }),
    ];
    schema.object("SearchFacet", "The values of one field among all hits.", members);
}

fn parents<T: Clone>(values: &[T]) -> Vec<Parent<T>> {
    values.iter().cloned().map(Parent).collect()
}
