//! The words and symbols of both languages.

use crate::ast::Span;

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Identifier,
    Keyword(Keyword),
    Symbol(Symbol),
    Integer,
    Real,
    Binary,
    String,
    EncodedString,
    /// Text that is no token. The parser reports it on arrival.
    Invalid(Flaw),
    EndOfFile,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Character,
    OpenRemark,
    OpenString,
}

/// Where a keyword cannot be a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reserved {
    Everywhere,
    InMappings,
    /// Published schemas have attributes called `source`, and older ones predate `WITH`.
    Nowhere,
}

macro_rules! keywords {
    ($($reserved:ident { $($variant:ident $text:literal,)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Keyword {
            $($($variant,)*)*
        }

        impl Keyword {
            pub const SPELLINGS: &[&str] = &[$($($text,)*)*];

            fn from_upper_case(word: &str) -> Option<Self> {
                match word {
                    $($($text => Some(Self::$variant),)*)*
                    _ => None,
                }
            }

            pub fn reserved(self) -> Reserved {
                match self {
                    $($(Self::$variant)|* => Reserved::$reserved,)*
                }
            }
        }
    };
}

keywords! {
    Everywhere {
        Abstract "ABSTRACT", Aggregate "AGGREGATE", Alias "ALIAS", And "AND", Andor "ANDOR",
        Array "ARRAY", As "AS", Bag "BAG", Begin "BEGIN", Binary "BINARY", Boolean "BOOLEAN",
        By "BY", Case "CASE", Constant "CONSTANT", ConstE "CONST_E", Derive "DERIVE", Div "DIV",
        Else "ELSE", End "END", EndAlias "END_ALIAS", EndCase "END_CASE",
        EndConstant "END_CONSTANT", EndEntity "END_ENTITY", EndFunction "END_FUNCTION",
        EndIf "END_IF", EndLocal "END_LOCAL", EndProcedure "END_PROCEDURE", EndRepeat "END_REPEAT",
        EndRule "END_RULE", EndSchema "END_SCHEMA", EndSubtypeConstraint "END_SUBTYPE_CONSTRAINT",
        EndType "END_TYPE", Entity "ENTITY", Enumeration "ENUMERATION", Escape "ESCAPE",
        False "FALSE", For "FOR", From "FROM", Function "FUNCTION", Generic "GENERIC",
        GenericEntity "GENERIC_ENTITY", If "IF", In "IN", Integer "INTEGER", Inverse "INVERSE",
        Like "LIKE", List "LIST", Local "LOCAL", Logical "LOGICAL", Mod "MOD", Not "NOT",
        Number "NUMBER", Of "OF", Oneof "ONEOF", Optional "OPTIONAL", Or "OR",
        Otherwise "OTHERWISE", Pi "PI", Procedure "PROCEDURE", Query "QUERY", Real "REAL",
        Reference "REFERENCE", Repeat "REPEAT", Return "RETURN", Rule "RULE", Schema "SCHEMA",
        Select "SELECT", This "SELF", Set "SET", Skip "SKIP", String "STRING", Subtype "SUBTYPE",
        Supertype "SUPERTYPE", Then "THEN", To "TO", True "TRUE", Type "TYPE", Unique "UNIQUE",
        Unknown "UNKNOWN", Until "UNTIL", Use "USE", Var "VAR", Where "WHERE", While "WHILE",
        Xor "XOR",
    }
    InMappings {
        DependentMap "DEPENDENT_MAP", Elsif "ELSIF", EndDependentMap "END_DEPENDENT_MAP",
        EndMap "END_MAP", EndSchemaMap "END_SCHEMA_MAP", EndSchemaView "END_SCHEMA_VIEW",
        EndView "END_VIEW", IdentifiedBy "IDENTIFIED_BY", OrderedBy "ORDERED_BY",
        SchemaMap "SCHEMA_MAP", SchemaView "SCHEMA_VIEW",
    }
    Nowhere {
        BasedOn "BASED_ON", Each "EACH", Extensible "EXTENSIBLE", Fixed "FIXED",
        Indexing "INDEXING", Map "MAP", Partition "PARTITION", Renamed "RENAMED", Source "SOURCE",
        SubtypeConstraint "SUBTYPE_CONSTRAINT", Target "TARGET", TotalOver "TOTAL_OVER",
        View "VIEW", With "WITH",
    }
}

impl Keyword {
    pub fn of(word: &str) -> Option<Self> {
        let mut buffer = [0; "END_SUBTYPE_CONSTRAINT".len()];
        let upper = buffer.get_mut(..word.len())?;
        upper.copy_from_slice(word.as_bytes());
        upper.make_ascii_uppercase();
        Self::from_upper_case(str::from_utf8(upper).ok()?)
    }

    pub fn text(self) -> &'static str {
        Self::SPELLINGS[self as usize]
    }
}

macro_rules! symbols {
    ($($variant:ident [$($byte:literal),*],)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Symbol {
            $($variant,)*
        }

        impl Symbol {
            /// The first listed symbol with which `bytes` begins.
            pub fn at_start_of(bytes: &[u8]) -> Option<Self> {
                match bytes {
                    $([$($byte,)* ..] => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn text(self) -> &'static str {
                let bytes: &[u8] = match self {
                    $(Self::$variant => &[$($byte),*],)*
                };
                str::from_utf8(bytes).unwrap_or_default()
            }
        }
    };
}

symbols! {
    NotSame [b':', b'<', b'>', b':'],
    Same [b':', b'=', b':'],
    Assign [b':', b'='],
    DoubleColon [b':', b':'],
    Colon [b':'],
    LessOrEqual [b'<', b'='],
    NotEqual [b'<', b'>'],
    Within [b'<', b'*'],
    Less [b'<'],
    GreaterOrEqual [b'>', b'='],
    Greater [b'>'],
    Power [b'*', b'*'],
    Star [b'*'],
    DoubleBar [b'|', b'|'],
    Bar [b'|'],
    Semicolon [b';'],
    Comma [b','],
    Dot [b'.'],
    Equal [b'='],
    Plus [b'+'],
    Minus [b'-'],
    Slash [b'/'],
    Backslash [b'\\'],
    Question [b'?'],
    OpenParen [b'('],
    CloseParen [b')'],
    OpenBracket [b'['],
    CloseBracket [b']'],
    OpenBrace [b'{'],
    CloseBrace [b'}'],
    At [b'@'],
    Ampersand [b'&'],
    Underscore [b'_'],
}

/// A token that is always spelt the same.
pub trait Terminal: Copy {
    fn kind(self) -> Kind;
    fn spelling(self) -> &'static str;
}

impl Terminal for Keyword {
    fn kind(self) -> Kind {
        Kind::Keyword(self)
    }

    fn spelling(self) -> &'static str {
        self.text()
    }
}

impl Terminal for Symbol {
    fn kind(self) -> Kind {
        Kind::Symbol(self)
    }

    fn spelling(self) -> &'static str {
        self.text()
    }
}

/// Whether a schema or a mapping cannot have this word as a name.
pub fn is_reserved(word: &str) -> bool {
    Keyword::of(word).is_some_and(|keyword| !matches!(keyword.reserved(), Reserved::Nowhere))
}
