mod damage;
mod encodings;
mod records;
mod support;
