// A Quatwise adapter. Replace the body of multiply with a call into your library, and
// convert nothing. Then add the others that it has, such as rotate: q (4), v (3) -> 3.
// To check an overload or a call in place too, such as q *= p, add its
// result to the same reply after a bar: = 0 0 0 1 | 0 0 0 1
use std::io::{stdin, BufRead};
use std::panic::catch_unwind;

fn multiply(q: &[f64], p: &[f64]) -> Vec<f64> {
    vec![
        q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
        q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
        q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
        q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
    ]
}

fn main() {
    for line in stdin().lock().lines() {
        let line = line.unwrap();
        let mut words = line.split_whitespace();
        let name = words.next();
        let n: Vec<f64> = words.map(|word| word.parse().unwrap()).collect();
        let reply = catch_unwind(|| match name {
            Some("multiply") => Some(multiply(&n[..4], &n[4..])),
            _ => None,
        });
        match reply {
            Ok(Some(numbers)) => {
                let words: Vec<String> = numbers.iter().map(|number| format!("{:e}", number)).collect();
                println!("= {}", words.join(" "));
            }
            Ok(None) => println!("= unsupported"),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let message = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
                println!("= error {}", message.replace('\n', " "));
            }
        }
    }
}
