//! `tenon completions`: clap's script for the options and commands, and for bash, zsh and fish a
//! few lines more that complete the names of tasks.

use clap::Command;
use clap_complete::Shell;

/// Bash breaks words at colons, so the whole path is read from the line, and each reply loses the
/// part that is typed up to the last colon.
const BASH: &str = r#"
_tenon_with_tasks() {
    _tenon "$@"
    local line=${COMP_LINE:0:COMP_POINT} name
    local word=${line##* }
    [[ $word == -* || $3 =~ ^(-[pPj]|--(project-dir|plugin-dir|console))$ ]] && return
    while IFS= read -r name; do
        [[ $name == "$word"* ]] && printf -v name %q "${name#"${word%"${word##*:}"}"}" &&
            COMPREPLY+=("$name")
    done < <("$1" tasks --names --offline 2>/dev/null)
}
complete -F _tenon_with_tasks -o bashdefault -o default tenon
"#;
const ZSH: &str = r#"
_tenon_with_tasks() {
    _tenon "$@"
    [[ $PREFIX == -* ]] || compadd -- ${(f)"$(tenon tasks --names --offline 2>/dev/null)"}
}
compdef _tenon_with_tasks tenon
"#;
const FISH: &str = "complete -c tenon -f -a '(tenon tasks --names --offline 2>/dev/null)'\n";

pub(super) fn script(shell: Shell, mut command: Command) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "tenon", &mut script);
    let tasks = match shell {
        Shell::Bash => BASH,
        Shell::Zsh => ZSH,
        Shell::Fish => FISH,
        _ => "",
    };
    String::from_utf8_lossy(&script).into_owned() + tasks
}
