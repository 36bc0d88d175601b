//! Confines a clean drawing's ids, style rules and animations to itself, so that it can share a document.
//!
//! Ids and the names of keyframes get a prefix. Classes stay: every element gets one more, and every selector asks for
//! it, which also leaves the rules' precedence as it was.

use std::collections::HashSet;

use cssparser::{Parser, Token, serialize_identifier, serialize_string};
use sha2::{Digest, Sha256};

use super::{css, edit_css};
use crate::icon::xml::{Element, Node};

/// At-rules that hold style rules. Any other, such as `@font-face`, would apply to the whole document.
const GROUPING_RULES: &[&str] = &["media", "supports", "layer", "container"];

pub(super) struct Scope {
    /// The prefix, and the class of every element.
    name: String,
    ids: HashSet<String>,
    root_id: Option<String>,
    keyframes: HashSet<String>,
    has_rules: bool,
}

impl Scope {
    /// Drawings with different seeds do not meet, even in two sprites on one page.
    pub(super) fn confine(root: &mut Element, seed: &str) {
        let hash: String = Sha256::digest(seed).iter().take(5).map(|byte| format!("{byte:02x}")).collect();
        let sheets: Vec<_> = root.descendants().filter(|element| element.name == "style").map(Element::text).collect();
        let scope = Self {
            name: format!("i{hash}"),
            ids: root.descendants().filter_map(|element| element.get("id")).map(String::from).collect(),
            root_id: root.get("id").map(String::from),
            keyframes: sheets.iter().flat_map(|sheet| keyframes(sheet)).collect(),
            has_rules: !sheets.is_empty(),
        };
        edit_css(root, &|css| scope.references(css));
        scope.element(root);
    }

    /// With `_`, as a `-` in the time of an animation would start an offset.
    fn prefixed(&self, name: &str) -> String {
        format!("{}_{name}", self.name)
    }

    /// The class that stands for `svg`, `:root` and the root's id, none of which a symbol would match.
    fn root_class(&self) -> String {
        format!("{}-root", self.name)
    }

    fn element(&self, element: &mut Element) {
        for attribute in &mut element.attributes {
            let value = attribute.value.as_str();
            attribute.value = match attribute.name.as_str() {
                "id" => self.prefixed(value),
                "href" if value.starts_with('#') => value.replacen('#', &format!("#{}", self.prefixed("")), 1),
                "begin" | "end" => value.split(';').map(|time| self.time(time.trim())).collect::<Vec<_>>().join(";"),
                "aria-labelledby" | "aria-describedby" => {
                    value.split_whitespace().map(|id| self.prefixed(id)).collect::<Vec<_>>().join(" ")
                }
                _ => continue,
            };
        }
        if self.has_rules && element.name != "style" {
            let root = (element.name == "svg").then(|| self.root_class());
            let classes = [element.get("class"), Some(&self.name), root.as_deref()];
            let classes = classes.into_iter().flatten().collect::<Vec<_>>().join(" ");
            element.set("class", classes);
        }
        for child in &mut element.children {
            match child {
                Node::Element(child) => self.element(child),
                Node::Text(sheet) if element.name == "style" => {
                    let confined = self.rules(&mut Parser::new(sheet));
                    *sheet = confined;
                }
                _ => {}
            }
        }
    }

    /// When an animation begins or ends, which may be `other.end+1s`.
    fn time(&self, time: &str) -> String {
        let names_an_id = time.split_once('.').is_some_and(|(id, _)| self.ids.contains(id));
        if names_an_id { self.prefixed(time) } else { time.into() }
    }

    /// Renames what `url(#id)`, `@keyframes` and `animation` name.
    fn references(&self, css: &str) -> String {
        if !css.contains("url(") && self.keyframes.is_empty() {
            return css.into();
        }
        let mut names_keyframes = false;
        css::rewrite(css, &mut |token, parser| {
            match token {
                Token::Ident(name) if names_keyframes && self.keyframes.contains(&**name) => {
                    return Some(identifier(&self.prefixed(name)));
                }
                Token::Ident(name) => {
                    names_keyframes |= name.ends_with("animation") || name.ends_with("animation-name")
                }
                Token::AtKeyword(name) => names_keyframes = name.ends_with("keyframes"),
                Token::Semicolon | Token::CurlyBracketBlock => names_keyframes = false,
                _ => {}
            }
            let target = format!("#{}", self.prefixed(css::url(token, parser)?.trim_start_matches('#')));
            let mut quoted = String::new();
            serialize_string(&target, &mut quoted).ok()?;
            Some(format!("url({})", if matches!(token, Token::UnquotedUrl(_)) { target } else { quoted }))
        })
    }

    fn rules(&self, parser: &mut Parser) -> String {
        let mut sheet = String::new();
        while let Some((at_rule, prelude)) = prelude(parser) {
            let as_written = |parser: &mut Parser| css::tokens(parser, &mut |_, _| None);
            let (prelude, block) = match at_rule.as_deref() {
                None => {
                    (prelude.iter().map(|selector| self.selector(selector)).collect(), css::inside(parser, as_written))
                }
                Some(name) if name.ends_with("keyframes") => (prelude, css::inside(parser, as_written)),
                Some(name) if GROUPING_RULES.contains(&name) => {
                    (prelude, css::inside(parser, |parser| self.rules(parser)))
                }
                Some(_) => {
                    css::inside(parser, |_| ());
                    continue;
                }
            };
            sheet += &format!("{}{{{}}}", prelude.join(","), block.unwrap_or_default());
        }
        sheet
    }

    fn selector(&self, selector: &str) -> String {
        let root = || Some(format!(".{}", self.root_class()));
        let mut starts_a_name = true;
        let selector = css::rewrite(selector, &mut |token, parser| {
            let is_type =
                std::mem::replace(&mut starts_a_name, !matches!(token, Token::Delim('.' | '=') | Token::Colon));
            match token {
                Token::Ident(name) if is_type && *name == "svg" => root(),
                Token::Colon if parser.try_parse(|parser| parser.expect_ident_matching("root")).is_ok() => root(),
                Token::IDHash(id) if self.root_id.as_deref() == Some(&**id) => root(),
                Token::IDHash(id) => Some(format!("#{}", identifier(&self.prefixed(id)))),
                _ => None,
            }
        });
        format!("{selector}.{}", self.name)
    }
}

/// Reads up to the next block: the name of its at-rule if it has one, and what stands between the commas.
fn prelude(parser: &mut Parser) -> Option<(Option<String>, Vec<String>)> {
    let (mut at_rule, mut parts, mut start) = (None, Vec::new(), parser.position());
    loop {
        match parser.next().ok()?.clone() {
            Token::AtKeyword(name) => at_rule = Some(name.to_ascii_lowercase()),
            Token::Semicolon | Token::CDO | Token::CDC => {
                (at_rule, parts, start) = (None, Vec::new(), parser.position())
            }
            end @ (Token::Comma | Token::CurlyBracketBlock) => {
                parts.push(parser.slice_from(start).trim_end_matches([',', '{']).trim().into());
                start = parser.position();
                if end == Token::CurlyBracketBlock {
                    return Some((at_rule, parts));
                }
            }
            _ => {}
        }
    }
}

/// The names that a style sheet gives to keyframes.
fn keyframes(sheet: &str) -> Vec<String> {
    let mut names = Vec::new();
    css::rewrite(sheet, &mut |token, parser| {
        if matches!(token, Token::AtKeyword(name) if name.ends_with("keyframes")) {
            names.extend(parser.expect_ident().ok().map(|name| name.to_string()));
        }
        None
    });
    names
}

fn identifier(name: &str) -> String {
    let mut escaped = String::new();
    serialize_identifier(name, &mut escaped).map(|()| escaped).unwrap_or_default()
}
