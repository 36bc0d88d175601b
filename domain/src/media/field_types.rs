//! The field types `file` and `image`, and what each asks of a file.

use std::any::Any;

use schemars::JsonSchema;
use serde::Deserialize;

use super::{File, FileName, FocalPoint, ImageFormat};
use crate::data::{DataType, Item, ItemDefinition, Origin, Property, Value, Violations};
use crate::field::{FieldType, OnDelete, Target};
use crate::model::Field;
use crate::plugin::Plugin;

pub const FILE: Plugin<dyn FieldType> = Plugin::new::<FileField>("file", "File");
pub const IMAGE: Plugin<dyn FieldType> = Plugin::new::<ImageField>("image", "Image");

const MAX_TEXT_LENGTH: usize = 1024;

/// An uploaded file, with a description.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct FileField {
    /// What names may end in, such as `[pdf, txt]`. By default, whatever can be uploaded.
    extensions: Vec<String>,
    /// The largest file, in units of 1,024 bytes.
    max_size_kb: Option<u32>,
    /// Takes only files that were uploaded as private.
    private_files: bool,
}

/// An uploaded image, with alternative text and a focal point.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct ImageField {
    /// What names may end in. By default, `[png, jpg, jpeg, gif, webp]`.
    extensions: Vec<String>,
    /// The largest file, in units of 1,024 bytes.
    max_size_kb: Option<u32>,
    /// Takes only files that were uploaded as private.
    private_files: bool,
    min_width: Option<u32>,
    max_width: Option<u32>,
    min_height: Option<u32>,
    max_height: Option<u32>,
    /// Refuses an image without alternative text.
    alt_required: bool,
}

impl FieldType for FileField {
    fn item(&self) -> ItemDefinition {
        let others = [
            Property::stored("description", DataType::String),
            url(),
            of_file("name", DataType::String),
            of_file("size", DataType::Integer),
            of_file("mime", DataType::String),
        ];
        ItemDefinition::compound("File", file_id(), others)
    }

    fn check_settings(&self) -> Result<(), String> {
        self.extensions.iter().try_for_each(|extension| FileName::mime_of(extension).map(drop))
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        check_length(item, "description", violations);
    }

    fn target(&self) -> Option<Target> {
        Some(Target { on_delete: OnDelete::Restrict, ..Target::any(File::ENTITY_TYPE) })
    }
}

impl FieldType for ImageField {
    fn item(&self) -> ItemDefinition {
        let others = [
            Property::stored("alt", DataType::String),
            Property::stored("title", DataType::String),
            Property::stored(FocalPoint::X, DataType::Integer).unqueryable(),
            Property::stored(FocalPoint::Y, DataType::Integer).unqueryable(),
            url(),
            of_file("width", DataType::Integer),
            of_file("height", DataType::Integer),
            of_file("size", DataType::Integer),
            of_file("mime", DataType::String),
        ];
        ItemDefinition::compound("Image", file_id(), others)
    }

    fn check_settings(&self) -> Result<(), String> {
        for extension in &self.extensions {
            if !FileName::mime_of(extension)?.starts_with("image/") {
                return Err(format!("{extension:?} is not the extension of an image"));
            }
        }
        match self.bounds().into_iter().find(|(_, min, max)| min > max) {
            Some((side, ..)) => Err(format!("\"min_{side}\" is above \"max_{side}\"")),
            None => Ok(()),
        }
    }

    fn check(&self, item: &mut Item, violations: &mut Violations) {
        if self.alt_required && item.text("alt").is_none_or(|alt| alt.trim().is_empty()) {
            violations.add_at("alt", "required", "is required");
        }
        check_length(item, "alt", violations);
        check_length(item, "title", violations);
        for axis in [FocalPoint::X, FocalPoint::Y] {
            if let Some(found) = item.get(axis).and_then(Value::as_integer).filter(|found| !(0..=100).contains(found)) {
                violations.add_at(axis, "range", format!("must be a percentage from 0 to 100, but is {found}"));
            }
        }
    }

    fn target(&self) -> Option<Target> {
        FileField::default().target()
    }
}

impl ImageField {
    fn bounds(&self) -> [(&'static str, u32, u32); 2] {
        [("width", self.min_width, self.max_width), ("height", self.min_height, self.max_height)]
            .map(|(side, min, max)| (side, min.unwrap_or(0), max.unwrap_or(u32::MAX)))
    }

    fn admit(&self, file: &File, violations: &mut Violations) {
        if self.extensions.is_empty() && ImageFormat::for_source(file.name.extension()).is_none() {
            violations.add("extension", format!("takes PNG, JPEG, GIF and WebP images, not \"{}\"", file.name));
        }
        let sides = file.pixels.into_iter().flat_map(|size| [size.width, size.height]);
        for (found, (side, min, max)) in sides.zip(self.bounds()) {
            if found < min {
                violations.add("dimensions", format!("the {side} must be at least {min} pixels, but is {found}"));
            } else if found > max {
                violations.add("dimensions", format!("the {side} must be at most {max} pixels, but is {found}"));
            }
        }
    }
}

/// Reports how a file falls short of a field's settings.
pub(super) fn admit(field: &Field, file: &File, violations: &mut Violations) {
    let settings: &dyn Any = &*field.field_type;
    let (extensions, max_size_kb, private_files) = if let Some(image) = settings.downcast_ref::<ImageField>() {
        image.admit(file, violations);
        (&image.extensions[..], image.max_size_kb, image.private_files)
    } else if let Some(any) = settings.downcast_ref::<FileField>() {
        (&any.extensions[..], any.max_size_kb, any.private_files)
    } else {
        Default::default()
    };
    if !extensions.is_empty() && !extensions.iter().any(|allowed| FileName::mime_of(allowed) == Ok(file.name.mime())) {
        violations.add("extension", format!("takes {} files, not \"{}\"", extensions.join(", "), file.name));
    }
    if let Some(most) = max_size_kb.filter(|most| file.size > u64::from(*most) * 1024) {
        violations
            .add("size", format!("takes files of at most {most} KB, but this has {} KB", file.size.div_ceil(1024)));
    }
    if (private_files || field.private || field.write_only) && !file.private {
        violations.add("private", "takes only private files; upload it with private=true");
    }
}

fn file_id() -> Property {
    Property::stored(&Target::PROPERTY, DataType::Reference).required().aliased("id")
}

fn url() -> Property {
    Property::derived("url", DataType::String, Origin::TargetUrl("url".into()))
}

fn of_file(name: &str, data_type: DataType) -> Property {
    Property::derived(name, data_type, Origin::Target(name.into()))
}

fn check_length(item: &Item, property: &str, violations: &mut Violations) {
    let length = item.text(property).map_or(0, |text| text.chars().count());
    if length > MAX_TEXT_LENGTH {
        violations.add_at(
            property,
            "length",
            format!("must be at most {MAX_TEXT_LENGTH} characters long, but is {length}"),
        );
    }
}
