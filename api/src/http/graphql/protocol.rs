//! Reads requests and writes responses as the GraphQL over HTTP specification says.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt::Display;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, Accept, Header, HeaderName, HeaderValue, Quality};
use actix_web::{HttpMessage, HttpRequest, HttpResponse, mime, web};
use async_graphql::{ServerError, Variables};
use quoin_schema::Code;
use quoin_schema::execution::refusal;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::http::auth::BadCredentials;

/// A media type that the client accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// The older type, whose status is 200 for every well-formed request.
    Json,
    GraphqlResponse,
}

impl Format {
    pub fn negotiate(request: &HttpRequest) -> Result<Self, Rejection> {
        let offers = [Self::Json, Self::GraphqlResponse];
        let best = preferred(request, &offers.map(Self::media_type)).ok_or_else(|| {
            let message = "the Accept header must allow application/graphql-response+json or application/json";
            Rejection::new(StatusCode::NOT_ACCEPTABLE, Code::BadRequest, message)
        })?;
        Ok(offers[best])
    }

    fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::GraphqlResponse => "application/graphql-response+json",
        }
    }

    pub fn respond(self, status: StatusCode, body: &impl Serialize) -> HttpResponse {
        let content_type = HeaderValue::from_static(match self {
            Self::Json => "application/json; charset=utf-8",
            Self::GraphqlResponse => "application/graphql-response+json; charset=utf-8",
        });
        HttpResponse::build(status)
            .insert_header((header::CONTENT_TYPE, content_type))
            .insert_header((header::VARY, HeaderValue::from_static("Accept, Authorization")))
            .json(body)
    }

    pub fn reject(self, Rejection { status, errors, remedy }: Rejection) -> HttpResponse {
        let status = status.unwrap_or(if self == Self::Json { StatusCode::OK } else { StatusCode::BAD_REQUEST });
        let mut response = self.respond(status, &serde_json::json!({ "errors": errors }));
        if let Some((name, value)) = remedy {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

/// Whether the client would rather have a page than data, as a browser's address bar would.
pub fn prefers_html(request: &HttpRequest) -> bool {
    preferred(request, &[Format::Json.media_type(), Format::GraphqlResponse.media_type(), "text/html"]) == Some(2)
}

/// The index of the best offer: by quality, then by how exactly it is named, then by the client's order, then by ours.
fn preferred(request: &HttpRequest, offers: &[&str]) -> Option<usize> {
    let ranges = Accept::parse(request).map(|accept| accept.0).unwrap_or_default();
    if ranges.is_empty() {
        return Some(0);
    }
    let rank = |offer: &str| {
        let matches = ranges.iter().enumerate().filter_map(|(place, range)| {
            let exactness = match range.item.essence_str() {
                "*/*" => 0,
                essence if essence.strip_suffix('*').is_some_and(|prefix| offer.starts_with(prefix)) => 1,
                essence if essence == offer => 2,
                _ => return None,
            };
            Some((range.quality, exactness, Reverse(place)))
        });
        matches.max_by_key(|&(_, exactness, _)| exactness).filter(|&(quality, ..)| quality > Quality::ZERO)
    };
    let ranked = offers.iter().enumerate().filter_map(|(index, offer)| Some((rank(offer)?, Reverse(index))));
    ranked.max().map(|(_, Reverse(index))| index)
}

/// Why a request did not run.
pub struct Rejection {
    /// None for a well-formed request that GraphQL refuses, whose status depends on the format.
    status: Option<StatusCode>,
    errors: Vec<ServerError>,
    /// A header that says what would have been accepted.
    remedy: Option<(HeaderName, &'static str)>,
}

impl From<BadCredentials> for Rejection {
    fn from(cause: BadCredentials) -> Self {
        match cause {
            BadCredentials::Refused => Self::unauthenticated(cause),
            BadCredentials::Unchecked => Self::new(StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable, cause),
        }
    }
}

impl Rejection {
    pub fn unauthenticated(message: impl Display) -> Self {
        let remedy = Some((header::WWW_AUTHENTICATE, "Bearer"));
        Self { remedy, ..Self::new(StatusCode::UNAUTHORIZED, Code::Unauthenticated, message) }
    }

    pub fn wrong_method(allowed: &'static str, message: impl Display) -> Self {
        let remedy = Some((header::ALLOW, allowed));
        Self { remedy, ..Self::new(StatusCode::METHOD_NOT_ALLOWED, Code::BadRequest, message) }
    }

    fn new(status: StatusCode, code: Code, message: impl Display) -> Self {
        Self { status: Some(status), errors: vec![refusal(code, message)], remedy: None }
    }

    fn malformed(message: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, Code::BadRequest, message)
    }
}

impl From<Vec<ServerError>> for Rejection {
    fn from(errors: Vec<ServerError>) -> Self {
        Self { status: None, errors, remedy: None }
    }
}

/// What a client asks. In a URL, the two maps are JSON text.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "an object with a \"query\"")]
pub struct Parameters<V = Variables, E = Extensions> {
    pub query: String,
    pub operation_name: Option<String>,
    pub variables: Option<V>,
    extensions: Option<E>,
}

/// Checked for being a map, and not otherwise read.
type Extensions = HashMap<String, IgnoredAny>;

impl Parameters {
    pub fn from_url(request: &HttpRequest) -> Result<Self, Rejection> {
        let text: Parameters<String, String> = serde_urlencoded::from_str(request.query_string())
            .map_err(|error| Rejection::malformed(format_args!("the URL is not a GraphQL request: {error}")))?;
        let given = |parameter: Option<String>| parameter.filter(|text| !text.is_empty());
        Ok(Self {
            query: text.query,
            operation_name: given(text.operation_name),
            variables: given(text.variables).map_or(Ok(None), |json| decode("\"variables\"", json.as_bytes()))?,
            extensions: given(text.extensions).map_or(Ok(None), |json| decode("\"extensions\"", json.as_bytes()))?,
        })
    }

    /// Only JSON is taken, so a page of another origin cannot post without a CORS preflight.
    pub async fn from_body(request: &HttpRequest, payload: web::Payload, limit: usize) -> Result<Self, Rejection> {
        let unsupported = |message| Rejection::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, Code::BadRequest, message);
        if !request.mime_type().ok().flatten().as_ref().is_some_and(is_utf8_json) {
            return Err(unsupported("the Content-Type must be application/json, in UTF-8"));
        }
        if request.headers().get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return Err(unsupported("the body must not be compressed"));
        }
        let body = payload.to_bytes_limited(limit).await.map_err(|_| {
            let message = format_args!("the body has too many bytes; the limit is {limit}");
            Rejection::new(StatusCode::PAYLOAD_TOO_LARGE, Code::LimitExceeded, message)
        })?;
        let body = body.map_err(|error| Rejection::malformed(format_args!("the body could not be read: {error}")))?;
        let json = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&body);
        if json.trim_ascii_start().starts_with(b"[") {
            return Err(Rejection::malformed("the body must be one JSON object; batches are not supported"));
        }
        let parameters: Self = decode("the body", json)?;
        Ok(Self { operation_name: parameters.operation_name.filter(|name| !name.is_empty()), ..parameters })
    }
}

fn is_utf8_json(media_type: &mime::Mime) -> bool {
    media_type.essence_str() == "application/json"
        && media_type.get_param(mime::CHARSET).is_none_or(|charset| charset == mime::UTF_8 || charset == "utf8")
}

fn decode<T: DeserializeOwned>(what: &str, json: &[u8]) -> Result<T, Rejection> {
    serde_json::from_slice(json).map_err(|error| {
        // serde_json has no error kind for its fixed limit.
        if error.is_syntax() && error.to_string().starts_with("recursion limit") {
            let message = format_args!("{what} has too many levels of nesting; the limit is 127");
            return Rejection::new(StatusCode::BAD_REQUEST, Code::LimitExceeded, message);
        }
        Rejection::malformed(format_args!("{what} is not valid: {error}"))
    })
}
