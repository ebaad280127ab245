use stepflow_diagnostic::SourceFile;

data! {
    pub struct OptionDeclaration {
        pub name: String,
        pub summary: String,
        pub kind: OptionKind,
        pub required: bool,
        pub default: Option<OptionValue>,
    }

    pub enum OptionKind {
        Flag,
        Integer,
        Number,
        Text,
        Choice(Vec<String>),
        Texts,
        Mapping,
        File,
    }

    pub enum OptionValue {
        Flag(bool),
        Integer(i64),
        Number(f64),
        Text(String),
        Texts(Vec<String>),
        Mapping(Mapping),
        File(Attachment),
    }

    /// An EXPRESS-X mapping, which the user gave by name or by path. It decides the step's schemas.
    #[derive(Eq)]
    pub struct Mapping {
        /// The mapping's file, then those of the mappings that it refers to.
        pub sources: Vec<SourceFile>,
    }

    /// A file that the user named in an option.
    #[derive(Eq)]
    pub struct Attachment {
        /// Without its folder.
        pub name: String,
        pub bytes: Vec<u8>,
    }
}

macro_rules! option_values {
    ($($ty:ty => $variant:ident),*) => {$(
        impl From<$ty> for OptionValue {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

option_values! {
    bool => Flag, i64 => Integer, f64 => Number, String => Text, &str => Text,
    Vec<String> => Texts, Mapping => Mapping, Attachment => File
}
