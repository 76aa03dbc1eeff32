//! The operators on words, under BTOR2's keywords, and the widths that they give.

/// Declares operators, each with its keyword.
macro_rules! operators {
    ($(#[$doc:meta])* $kind:ident: $($name:ident $keyword:literal),* $(,)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $kind {
            $($name),*
        }

        impl $kind {
            pub(crate) fn keyword(self) -> &'static str {
                match self {
                    $(Self::$name => $keyword),*
                }
            }

            pub(crate) fn from_keyword(keyword: &str) -> Option<Self> {
                match keyword {
                    $($keyword => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

operators! {
    /// An operator on one word. The extensions widen it to the node's sort.
    Unary: Not "not", Inc "inc", Dec "dec", Neg "neg", Uext "uext", Sext "sext",
    Redand "redand", Redor "redor", Redxor "redxor",
}

operators! {
    /// An operator on two words. A last `o` asks whether the operation overflows.
    Binary: Iff "iff", Implies "implies", Eq "eq", Neq "neq", Concat "concat",
    Ugt "ugt", Ugte "ugte", Ult "ult", Ulte "ulte", Sgt "sgt", Sgte "sgte", Slt "slt", Slte "slte",
    And "and", Nand "nand", Nor "nor", Or "or", Xnor "xnor", Xor "xor",
    Rol "rol", Ror "ror", Sll "sll", Sra "sra", Srl "srl",
    Add "add", Sub "sub", Mul "mul", Udiv "udiv", Urem "urem", Sdiv "sdiv", Srem "srem", Smod "smod",
    Uaddo "uaddo", Saddo "saddo", Usubo "usubo", Ssubo "ssubo", Umulo "umulo", Smulo "smulo",
    Udivo "udivo", Sdivo "sdivo",
}

impl Unary {
    pub(crate) fn is_reduction(self) -> bool {
        matches!(self, Self::Redand | Self::Redor | Self::Redxor)
    }
}

impl Binary {
    /// Whether it multiplies or divides, so that its circuit grows with the square of the width.
    pub(crate) fn is_costly(self) -> bool {
        matches!(self, Self::Mul | Self::Udiv | Self::Urem | Self::Sdiv | Self::Srem | Self::Smod)
    }

    /// The width of the result, if the operator takes operands of these widths.
    pub(crate) fn width(self, left: usize, right: usize) -> Option<usize> {
        use Binary::*;
        match self {
            Concat => Some(left + right),
            _ if left != right => None,
            Iff | Implies => (left == 1).then_some(1),
            Eq | Neq | Ugt | Ugte | Ult | Ulte | Sgt | Sgte | Slt | Slte => Some(1),
            Uaddo | Saddo | Usubo | Ssubo | Umulo | Smulo | Udivo | Sdivo => Some(1),
            And | Nand | Nor | Or | Xnor | Xor | Rol | Ror | Sll | Sra | Srl => Some(left),
            Add | Sub | Mul | Udiv | Urem | Sdiv | Srem | Smod => Some(left),
        }
    }
}
