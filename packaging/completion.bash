# shellcheck shell=bash
# shellcheck disable=SC2154 # packaging/completion defines the tables

# What may follow an option whose value has this name in the help.
_lcdbus_values() {
    case $1 in
    DEV) echo sim ftdi ;;
    'NAME|FILE') echo "$_lcdbus_panels" ;;
    *'|'*) tr '|' '\n' <<<"$1" | grep -v '[[:upper:]]' ;;
    esac
}

_lcdbus() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command='' word words='' options
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -n $command || " $_lcdbus_commands " != *" $word "* ]] || command=$word
    done
    read -ra options <<<"$_lcdbus_common ${command:+${_lcdbus_options[$command]}}"

    # Bash splits --panel=NAME at the equals sign.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    if [[ $current == -* ]]; then
        words=${options[*]%%=*}
    elif [[ -z $command ]]; then
        words=$_lcdbus_commands
    elif [[ $command == panels ]]; then
        words=$_lcdbus_panels
    fi
    for word in "${options[@]}"; do
        [[ $word != "$previous="* ]] || words=$(_lcdbus_values "${word#*=}")
    done
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _lcdbus lcdbus
