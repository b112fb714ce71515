function quoted = shell_word(word)
% The word as one argument of a shell command.
quoted = ['''' strrep(word, '''', '''\''''') ''''];
end
