//! Full-text search.

use quoin_domain::config::Json;
use quoin_domain::search::{Conjunction, Criterion, Error, Facet, FacetValue, Hit, Operator, Request, Results};
use quoin_domain::site::Site;

use crate::Code;
use crate::content::load;
use crate::define::{Argument, Call, Fault, Member, Parent, Schema};

/// The tests of a `SearchCondition`, with their types and meanings.
const OPERATORS: [(&str, Operator, &str, &str); 8] = [
    ("eq", Operator::In, "SearchValue", "Some value is this one."),
    ("ne", Operator::NotIn, "SearchValue", "No value is this one."),
    ("in", Operator::In, "[SearchValue!]", "Some value is one of these."),
    ("notIn", Operator::NotIn, "[SearchValue!]", "No value is one of these."),
    ("lt", Operator::Less, "SearchValue", "Some value is below this."),
    ("lte", Operator::LessOrEqual, "SearchValue", "Some value is at most this."),
    ("gt", Operator::Greater, "SearchValue", "Some value is above this."),
    ("gte", Operator::GreaterOrEqual, "SearchValue", "Some value is at least this."),
];

pub(crate) fn add(schema: &mut Schema, site: &Site) {
    add_inputs(schema);
    add_results(schema);
    let indexes: Vec<_> = site.indexes.iter().map(|index| format!("`{}` ({})", index.id, index.label)).collect();
    let indexes = if indexes.is_empty() { "none".into() } else { indexes.join(", ") };
    let search = Member::fetch("search", "SearchResults", "Searches an index.", |call| Box::pin(search(call)))
        .argument("index", "String!", &format!("The site's indexes: {indexes}."))
        .argument("query", "String", "Words, \"quoted phrases\" and -negations. Without any, everything is found.")
        .argument("conjunction", "SearchConjunction", "By default, AND.")
        .argument("filter", "[SearchCondition!]", "All of these must hold.")
        .argument("facets", "[String!]", "The fields whose values are counted.")
        .argument("first", "Int", "The size of the page. By default, 20.")
        .argument("offset", "Int", "How many hits to skip.");
    schema.query(search.arguments(load::lens_arguments()));
}

fn add_inputs(schema: &mut Schema) {
    let conjunctions = [["AND", "and", "A hit has every word."], ["OR", "or", "A hit has at least one word."]];
    schema.enumeration("SearchConjunction", "How the words of a search combine.", conjunctions);
    schema.scalar("SearchValue", "A string, a number or a boolean. The value of a facet is one.");
    let field = Argument::new("field", "String!", "A field of the index that is not text.");
    let tests = OPERATORS.map(|(name, _, type_name, meaning)| Argument::new(name, type_name, meaning).keyed(name));
    schema.input("SearchCondition", "Tests of one field, which must all pass.", [field].into_iter().chain(tests));
}

fn add_results(schema: &mut Schema) {
    let members = [
        Member::read("value", "String!", "", |counted: &FacetValue| counted.value.clone()),
        Member::read("count", "Int!", "How many hits have it, on all pages.", |counted: &FacetValue| counted.count),
    ];
    schema.object("SearchFacetValue", "A value that some hits have.", members);
    let members = [
        Member::read("field", "String!", "", |facet: &Facet| facet.field.clone()),
        Member::read("values", "[SearchFacetValue!]!", "The 100 most frequent, in that order.", |facet: &Facet| {
            parents(&facet.values)
        }),
    ];
    schema.object("SearchFacet", "The values of one field among all hits.", members);
    let members = [
        Member::read("score", "Float!", "Comparable only within one search.", |hit: &Hit| hit.score),
        Member::fetch("excerpt", "Html", "Text around the matches, if the index has `highlight`.", |call| {
            Box::pin(async move { Ok(call.parent::<Hit>()?.excerpt(call.reader()).await?) })
        }),
        Member::read("entity", "Entity!", "In the translation that matched.", |hit: &Hit| hit.view.clone()),
    ];
    schema.object("SearchHit", "An entity that a search found.", members);
    let members = [
        Member::read("total", "Int!", "How many hits there are, on all pages.", |results: &Results| results.total),
        Member::read("hits", "[SearchHit!]!", "Best first.", |results: &Results| parents(&results.hits)),
        Member::read("facets", "[SearchFacet!]!", "", |results: &Results| parents(&results.facets)),
    ];
    schema.object("SearchResults", "One page of what a search found.", members);
}

fn parents<T: Clone>(values: &[T]) -> Vec<Parent<T>> {
    values.iter().cloned().map(Parent).collect()
}

async fn search(call: &Call<'_>) -> Result<Parent<Results>, Fault> {
    let session = call.session();
    let index = session.site().indexes.find(call.text("index").unwrap_or_default())?;
    let offset = call.parsed::<i64>("offset")?.unwrap_or_default();
    let request = Request {
        query: call.text("query").unwrap_or_default().into(),
        conjunction: if call.text("conjunction") == Some("OR") { Conjunction::Or } else { Conjunction::And },
        filter: listed(&call.json("filter", "")).iter().flat_map(criteria).collect(),
        facets: listed(&call.json("facets", "")).iter().filter_map(Json::as_str).map(String::from).collect(),
        offset: offset.try_into().map_err(|_| Fault::bad_input("offset cannot be negative"))?,
        limit: call.page_size("first")?,
    };
    Ok(Parent(session.gateway.backend.searcher().search(index, &request, call.reader(), &load::lens(call)?).await?))
}

fn listed(argument: &Json) -> &[Json] {
    argument.as_array().map_or(&[], Vec::as_slice)
}

/// A test whose operand is null is left out, so that a front end can pass variables that are not set.
fn criteria(condition: &Json) -> impl Iterator<Item = Criterion> {
    OPERATORS.into_iter().filter_map(|(name, operator, ..)| {
        let operand = condition.get(name).filter(|operand| !operand.is_null())?.clone();
        Some(Criterion { field: condition.get("field")?.as_str()?.into(), operator, operand })
    })
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Content(error) => error.into(),
            Error::Building(_) => Self::new(Code::Unavailable, error),
            Error::Backend(_) => {
                tracing::error!(%error);
                Self::new(Code::Internal, "the search failed; the server's log has the cause")
            }
        }
    }
}
