function [folder, name] = cached_mex(root, source)
% The folder and the name of the problem's MEX file, built if need be. A folder
% keeps the text of all that went into it, so that any change gets a new one.
cache = getenv('IVPLAB_MEX_DIR');
if isempty(cache)
    cache = fullfile(getenv('HOME'), '.cache', 'ivplab', 'mex');
end
runtime = fullfile(root, {'problems/matlab/gateway.c', 'problems/matlab/arguments.c', ...
    'problems/matlab/linked.c', 'problems/load.c', 'problems/declaration.c', ...
    'problems/catalogue.c', 'problems/fortran.c', 'problems/digits.c', ...
    'base/arena.c', 'base/failure.c'});
builtins = cellfun(@(name) fullfile(root, 'problems', 'builtin', [name '.c']), ...
                   source.builtins, 'UniformOutput', false);
headers = dir(fullfile(root, 'problems', '*.h'));
files = [runtime, builtins, fullfile(root, 'problems', {headers.name})];
if ~isempty(source.file)
    files{end + 1} = source.file;
end
[~, ~, extension] = fileparts(source.file);
texts = cellfun(@fileread, files, 'UniformOutput', false);
inputs = [version(), extension, texts{:}];

stem = source.name(1:min(end, 40));
stem(~ismember(lower(stem), ['a':'z', '0':'9'])) = '_';
for number = 1:100000
    name = sprintf('ivp_%s_%d', stem, number);
    folder = fullfile(cache, name);
    record = fullfile(folder, 'inputs.txt');
    if isfile(record) && strcmp(fileread(record), inputs)
        return
    end
    [made, message] = mkdir(folder);
    if ~made
        error('ivplab:build', 'Cannot create %s: %s. Set IVPLAB_MEX_DIR.', folder, message);
    elseif isempty(message) % it is new, so no other session is building there
        break
    end
end
try
    build(root, source, runtime, builtins, fullfile(folder, name));
catch failure;
    delete(fullfile(folder, '*'));
    [~] = rmdir(folder);
    rethrow(failure);
end
write_file(record, inputs);
end

function build(root, source, runtime, builtins, output)
folder = fileparts(output);
names = '';
files = runtime;
for k = 1:numel(builtins)
    name = source.builtins{k};
    names = [names, sprintf('BUILTIN(%s)\n', name)]; %#ok<AGROW>
    files{end + 1} = fullfile(folder, ['builtin_' name '.c']); %#ok<AGROW>
    write_file(files{end}, [sprintf('#define prob builtin_%s\n', name), fileread(builtins{k})]);
end
write_file(fullfile(folder, 'builtin_names.h'), names);
switch source.kind
    case 'builtin'
        own = {['-DLINKED_PROB=builtin_' source.name]};
    case 'c'
        own = {['-I' source.folder], source.file};
    otherwise
        own = {'-DLINKED_PROB=fortran_prob', compile_fortran(source.file, folder), '-lgfortran'};
end
words = [{'-D_GNU_SOURCE', ['-I' root], ['-I' fullfile(root, 'problems')], ['-I' folder]}, ...
         files, own];
if exist('OCTAVE_VERSION', 'builtin')
    flags = getenv('CFLAGS');
    restore = onCleanup(@() setenv('CFLAGS', flags));
    setenv('CFLAGS', '-O2 -ffp-contract=off'); % the service's digits
    status = mex(words{:}, '-o', [output '.' mexext()]);
else
    status = mex(words{:}, '-output', output);
end
if status ~= 0
    error('ivplab:build', 'The problem does not compile. See the compiler''s messages above.');
end
end

function object = compile_fortran(file, folder)
object = fullfile(folder, 'problem.o');
if file(1) == '-'
    file = ['./' file];
end
[status, messages] = system(['gfortran -c -O2 -fPIC -ffp-contract=off -std=legacy ' ...
    '-fno-automatic -fno-aggressive-loop-optimizations -ffree-line-length-none ' ...
    '-Wline-truncation -Winteger-division -J ' shell_word(folder) ' -o ' shell_word(object) ' ' ...
    shell_word(file) ' 2>&1']);
if status ~= 0
    error('ivplab:build', 'The problem does not compile:\n%s', messages);
elseif ~isempty(messages)
    warning('ivplab:build', '%s', messages);
end
end
