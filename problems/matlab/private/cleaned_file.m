function file = cleaned_file(root, file, scratch)
% A copy of the file in the folder SCRATCH, as the service would compile it.
% Without the program ivplab, in a checkout or an installation, the file itself.
places = fullfile(root, {'build/ivplab', '../../bin/ivplab'});
programs = places(cellfun(@isfile, places));
if isempty(programs)
    return
end
[~, text] = system([shell_word(programs{1}) ' source - --json < ' shell_word(file)]);
if ~strncmp(text, '{', 1)
    return
end
answer = jsondecode(text);
if strcmp(answer.status, 'error')
    if ~strcmp(answer.error.code, 'unavailable')
        error('ivplab:build', 'The problem does not compile: %s', answer.error.message);
    end
    return
end
for k = 1:numel(answer.warnings)
    warning('ivplab:build', '%s', answer.warnings(k).message);
end
endings = {'.c', '.f', '.f90'};
ending = endings{strcmp(answer.language, {'c', 'fortran-fixed', 'fortran-free'})};
[~, name] = fileparts(file);
mkdir(scratch);
file = fullfile(scratch, [name ending]);
write_file(file, answer.source);
end
