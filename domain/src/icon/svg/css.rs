//! Rewrites the CSS in style sheets and attributes, token by token, so that no spelling slips past.

use std::collections::HashMap;

use cssparser::{ParseError, Parser, Token};

pub(super) const CURRENT_COLOR: &str = "currentColor";
/// Functions, besides `url()`, that can load or run something.
const LOADERS: &[&str] = &["src", "image", "image-set", "-webkit-image-set", "expression", "attr"];

/// The custom properties that a document declares. The last declaration of a name counts everywhere.
#[derive(Default)]
pub(super) struct Variables(HashMap<String, String>);

impl Variables {
    /// Bounds how much substitution can enlarge a document.
    const MAX_LENGTH: usize = 64;

    pub(super) fn declared_in(styles: impl Iterator<Item = String>) -> Self {
        let mut variables = Self::default();
        for style in styles.filter(|style| style.contains("--")) {
            let style = rewrite(&style, &mut |_, _| None);
            for (name, value) in style.split([';', '{', '}']).filter_map(|declaration| declaration.split_once(':')) {
                if name.trim().starts_with("--") {
                    let value = clean(value, &variables);
                    variables.0.extend((value.len() <= Self::MAX_LENGTH).then(|| (name.trim().into(), value)));
                }
            }
        }
        variables
    }
}

/// Removes whatever reaches outside the document, and resolves `var()`, which only browsers understand.
pub(super) fn clean(css: &str, variables: &Variables) -> String {
    if !css.contains(['(', '@', '\\']) && !css.to_ascii_lowercase().contains("currentcolor") {
        return css.into();
    }
    // A second pass sees any token that the first one's substitutions happened to form.
    let resolved = rewrite(css, &mut |token, parser| resolve(token, parser, variables));
    rewrite(&resolved, &mut |token, parser| match token {
        Token::Ident(name) if name.eq_ignore_ascii_case(CURRENT_COLOR) => Some(CURRENT_COLOR.into()),
        Token::AtKeyword(name) if name.eq_ignore_ascii_case("import") => {
            while parser.next().is_ok_and(|token| *token != Token::Semicolon) {}
            Some(" ".into())
        }
        Token::Function(name) if LOADERS.iter().any(|loader| name.eq_ignore_ascii_case(loader)) => {
            inside(parser, |_| ());
            Some("none ".into())
        }
        _ => url(token, parser).map(|url| match url.strip_prefix('#') {
            Some(id) if id.chars().all(|c| c.is_alphanumeric() || "-_.:%".contains(c)) => format!("url(#{id})"),
            Some(id) if !id.contains(['"', '\\']) && !id.contains(char::is_control) => format!("url(\"#{id}\")"),
            _ => "none ".into(),
        }),
    })
}

/// Whether the CSS, as it stands, could load or run anything.
pub(super) fn reaches_outside(css: &str) -> bool {
    /// Blocks past the parser's own limit would go unread.
    const MAX_BLOCKS: usize = 64;
    let depths = css.bytes().scan(0_usize, |depth, byte| {
        *depth = (*depth + usize::from(b"([{".contains(&byte))).saturating_sub(usize::from(b")]}".contains(&byte)));
        Some(*depth)
    });
    let mut reaches = depths.max() > Some(MAX_BLOCKS);
    if css.contains(['(', '@']) {
        rewrite(css, &mut |token, parser| {
            reaches |= match token {
                Token::AtKeyword(name) => name.eq_ignore_ascii_case("import"),
                Token::Function(name) => LOADERS.iter().any(|loader| name.eq_ignore_ascii_case(loader)),
                _ => false,
            };
            reaches |= !url(token, parser)?.starts_with('#');
            Some(String::new())
        });
    }
    reaches
}

/// Puts a colour in the place of `currentColor` in clean CSS.
pub(super) fn paint(css: &str, color: &str) -> String {
    if !css.contains(CURRENT_COLOR) {
        return css.into();
    }
    rewrite(css, &mut |token, _| matches!(token, Token::Ident(name) if *name == CURRENT_COLOR).then(|| color.into()))
}

/// A `style` attribute less some of its properties.
pub(super) fn without(style: &str, properties: &[&str]) -> String {
    let is_kept =
        |declaration: &&str| declaration.split_once(':').is_none_or(|(name, _)| !properties.contains(&name.trim()));
    // Cutting at a `;` inside a string could turn the rest of that string into tokens.
    clean(&style.split(';').filter(is_kept).collect::<Vec<_>>().join(";"), &Variables::default())
}

/// The ids that `url(#id)` names.
pub(super) fn references(css: &str) -> Vec<String> {
    let mut ids = Vec::new();
    if css.contains('#') {
        rewrite(css, &mut |token, parser| {
            ids.extend(url(token, parser)?.strip_prefix('#').map(String::from));
            Some(String::new())
        });
    }
    ids
}

/// A variable's declared value, else its fallback, else the icon's colour.
fn resolve(token: &Token, parser: &mut Parser, variables: &Variables) -> Option<String> {
    if !matches!(token, Token::Function(name) if name.eq_ignore_ascii_case("var")) {
        return None;
    }
    let value = inside(parser, |parser| {
        let declared = variables.0.get(&**parser.expect_ident().ok()?).cloned();
        declared.or_else(|| {
            parser.expect_comma().ok()?;
            Some(tokens(parser, &mut |token, parser| resolve(token, parser, variables)).trim().into())
        })
    });
    Some(value.flatten().unwrap_or(CURRENT_COLOR.into()))
}

/// The target, if the token is a URL. It is empty if the URL is malformed.
pub(super) fn url(token: &Token, parser: &mut Parser) -> Option<String> {
    match token {
        Token::UnquotedUrl(url) => Some(url.to_string()),
        Token::BadUrl(_) => Some(String::new()),
        Token::Function(name) if name.eq_ignore_ascii_case("url") => {
            let url = inside(parser, |parser| parser.expect_string().ok().map(|url| url.to_string()));
            Some(url.flatten().unwrap_or_default())
        }
        _ => None,
    }
}

/// Gives the text that replaces a token, or nothing to keep it. To replace one that opens a block, it reads the block.
type Replace<'a> = dyn FnMut(&Token, &mut Parser) -> Option<String> + 'a;

pub(super) fn rewrite(css: &str, replace: &mut Replace) -> String {
    tokens(&mut Parser::new(css), replace).trim().into()
}

pub(super) fn tokens(parser: &mut Parser, replace: &mut Replace) -> String {
    let mut css = String::new();
    loop {
        let start = parser.position();
        let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else { return css };
        let written = parser.slice_from(start);
        let closer = match token {
            Token::Function(_) | Token::ParenthesisBlock => Some(")"),
            Token::SquareBracketBlock => Some("]"),
            Token::CurlyBracketBlock => Some("}"),
            _ => None,
        };
        match (replace(&token, parser), closer) {
            (Some(replacement), _) => css.push_str(&replacement),
            (None, Some(closer)) => {
                css.extend([written, &inside(parser, |parser| tokens(parser, replace)).unwrap_or_default(), closer]);
            }
            (None, None) if matches!(token, Token::Comment(_) | Token::BadString(_)) => css.push(' '),
            (None, None) => css.push_str(written),
        }
    }
}

/// Reads the block that the last token opened. The parser refuses blocks that nest too deep.
pub(super) fn inside<T>(parser: &mut Parser, read: impl FnOnce(&mut Parser) -> T) -> Option<T> {
    let read_whole = |parser: &mut Parser| {
        let value = read(parser);
        while parser.next().is_ok() {}
        Ok::<_, ParseError<()>>(value)
    };
    parser.parse_nested_block(read_whole).ok()
}
