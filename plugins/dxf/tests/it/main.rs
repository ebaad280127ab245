mod damage;
mod encodings;
mod generated;
mod records;
mod support;
mod writing;
