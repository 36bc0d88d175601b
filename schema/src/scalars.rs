//! The types of single values.

use quoin_domain::data::{DataType, Time};

use crate::define::{Member, Schema};

pub(crate) fn add(schema: &mut Schema) {
    for (name, description) in [
        ("BigInt", "A whole number of up to 64 bits. Input may be a string, which JavaScript needs above 2^53."),
        ("Cursor", "A place in a list."),
        ("Decimal", "An exact number. It is given out as a string, and input may be a string or a number."),
        ("Email", "An email address."),
        ("Html", "Markup that is safe to put in a page."),
        ("JSON", "Any JSON value."),
        (
            "Time",
            "An instant as in RFC 3339. Input may also be a date alone or seconds since 1970; without an offset it is UTC.",
        ),
        ("Timestamp", "Seconds since 1970."),
        ("TimeZone", "The name of a time zone."),
        ("UtcOffset", "An offset from UTC, such as +00:00."),
    ] {
        schema.scalar(name, description);
    }
    let members = [
        Member::read("time", "Time!", "As in RFC 3339.", Time::to_string),
        Member::read("timestamp", "Timestamp!", "Seconds since 1970.", |time: &Time| time.seconds()),
        Member::read("timezone", "TimeZone!", "Always UTC.", |_: &Time| "UTC"),
        Member::read("offset", "UtcOffset!", "Always +00:00.", |_: &Time| "+00:00"),
    ];
    schema.object("DateTime", "An instant.", members);
}

pub(crate) fn input_type(data_type: DataType) -> &'static str {
    match data_type {
        DataType::String => "String",
        DataType::Html => "Html",
        DataType::Email => "Email",
        DataType::Integer => "Int",
        DataType::BigInteger => "BigInt",
        DataType::Float => "Float",
        DataType::Decimal => "Decimal",
        DataType::Boolean => "Boolean",
        DataType::DateTime => "Time",
        DataType::Reference => "ID",
        DataType::Json => "JSON",
    }
}

pub(crate) fn output_type(data_type: DataType) -> &'static str {
    if data_type == DataType::DateTime { "DateTime" } else { input_type(data_type) }
}
