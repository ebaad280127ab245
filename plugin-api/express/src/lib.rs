//! EXPRESS (ISO 10303-11) and EXPRESS-X: from text to syntax trees and dictionaries.
