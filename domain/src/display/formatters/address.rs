//! Shows postal addresses.

use async_trait::async_trait;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use crate::content::Error;
use crate::display::{Formatter, Html, Shown, Tag};
use crate::plugin::Plugin;

pub const PLUGIN: Plugin<dyn Formatter> =
    Plugin::new::<Address>("address_default", "Address").with(|| json!({ "default_for": ["shape:Address"] }));

/// The lines of an envelope.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Address {}

/// The countries in which the postal code follows the town. In the others it comes first.
const CODE_LAST: &[&str] = &["AU", "BR", "CA", "GB", "IE", "IN", "JP", "KR", "NZ", "PR", "SG", "TH", "US", "ZA"];

#[async_trait]
impl Formatter for Address {
    async fn format(&self, shown: &Shown<'_>) -> Result<Html, Error> {
        let town = match shown.item.text("country_code") {
            Some(country) if CODE_LAST.contains(&country) => ["locality", "administrative_area", "postal_code"],
            _ => ["postal_code", "locality", "administrative_area"],
        };
        let lines: [&[&str]; 9] = [
            &["given_name", "additional_name", "family_name"],
            &["organization"],
            &["address_line1"],
            &["address_line2"],
            &["address_line3"],
            &["dependent_locality"],
            &town,
            &["sorting_code"],
            &["country_code"],
        ];
        let line = |parts: &[&str]| parts.iter().filter_map(|part| shown.item.text(part)).collect::<Vec<_>>().join(" ");
        let lines = Html::lines(lines.into_iter().map(line).filter(|line| !line.is_empty()));
        Ok(Tag::new("p").with("class", "address").with("translate", "no").around(lines))
    }
}
